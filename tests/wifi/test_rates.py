"""The daemon learns its radio's band, width, standard and streams from the kernel."""
import contextlib

import pytest

from support.hwsim import country
from support.mesh import Mesh
from support.programs import output, wait_for

WIDTHS = {20: "HT20", 40: "HT40+", 80: "80MHz"}


def rejoin(radio, width):
    radio.sh("iw dev mesh0 mesh leave 2>/dev/null || :; ip link set mesh0 up")
    # A new country takes a moment to open its channels.
    wait_for(lambda: "channel" in radio.sh(
        f"iw dev mesh0 mesh join test freq 5180 {WIDTHS[width]} || :; iw dev mesh0 info"), 20)


def facts(daemon, source):
    return {name: fact["value"] for name, fact in daemon.status().get("radio", {}).items()
            if fact["source"] == source}


def test_the_radio_is_learnt_and_followed_and_a_given_value_wins(radios, fleet, folder):
    radio, = radios(1)
    radio.create("mesh")
    radio.join("mesh")
    (folder / "conf").write_text("")
    daemon = fleet.start("a", "--interface=mesh0", "--insecure", "--config", folder / "conf",
                         prefix=radio.prefix)
    daemon.ready()
    assert facts(daemon, "learnt") == {"band_ghz": 2.4, "standard": "802.11g", "width_mhz": 20,
                                       "streams": 1}
    assert facts(daemon, "assumed") == {"aggregation": 1, "reference_loss_db": 40,
                                        "sensitivity_dbm": -85}
    with country("US"):
        rejoin(radio, 80)
        wait_for(lambda: facts(daemon, "learnt") == {
            "band_ghz": 5, "standard": "802.11ax", "width_mhz": 80, "streams": 2}, 10,
            fleet.describe)
        assert facts(daemon, "assumed") == {"aggregation": 64, "reference_loss_db": 47,
                                            "sensitivity_dbm": -79}
        for command in "status", "doctor":
            assert "the 5 GHz band, 802.11ax, 80 MHz wide, 2 stream(s)" in output(
                "mlstcctl", "--socket", daemon.socket, command, prefix=radio.prefix)
        (folder / "conf").write_text("rates = 802.11n-40\nreference-loss = 44\n")
        daemon.ask("reload")
        assert facts(daemon, "given") == {"standard": "802.11n", "width_mhz": 40, "streams": 1,
                                          "reference_loss_db": 44}
        assert daemon.ask("cluster")["model"]["sensitivity"] == -82


@pytest.mark.slow
def test_a_link_gets_3_db_more_for_each_doubling_of_its_narrower_end(radios, fleet):
    places = {"a": (0, 0), "b": (28, 0)}
    with country("US"), contextlib.closing(Mesh(radios(2), fleet, "hwmp", places, {})) as mesh:
        signals = {}
        for widths in (20, 20), (40, 40), (80, 80), (80, 20):
            for name, width in zip(places, widths):
                rejoin(mesh.radios[name], width)
                mesh.start(name, placed=False)
            wait_for(lambda: fleet.agreement() and fleet["a"].status()["planned_power_dbm"] < 20,
                     60, fleet.describe)
            a, b = fleet["a"].ask("cluster")["nodes"]
            # By the loss that was measured, since that differs a little from start to start.
            signals[widths] = a["power_dbm"] - b["hears"]["a"]
            print(f"\n{widths} MHz: {a['power_dbm']} dBm over {b['hears']['a']} dB")
            assert [fleet[name].stop() for name in places] == [0, 0]
        assert [signal - signals[20, 20] for signal in signals.values()] == pytest.approx(
            [0, 3, 6, 0], abs=1)
