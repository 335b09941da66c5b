"""The module, with real daemons on loopback and stand-ins for the emulator."""

import contextlib
import json
import os
import sys

import pytest
from mlstcd_mininet import Cluster, ClusterError
from mlstcd_mininet.cluster import station_flags
from mlstcd_mininet.radio import find_radios, link_options
from stand_ins import Interface, Net, Wmediumd

from support.daemons import field_of
from support.programs import output, planned_powers, wait_for

LINE = {"a": (0, 0), "b": (30, 0), "c": (70, 0)}


@pytest.fixture
def medium(folder, monkeypatch):
    with contextlib.closing(Wmediumd(folder)) as server:
        monkeypatch.setitem(sys.modules, "mn_wifi.wmediumdConnector", server.connector)
        yield server


def start(net, *options, **more):
    return Cluster(net, options, **{"station_options": net.loopback_options(), **more})


def powers_in(medium, net):
    return {one.name: medium.powers_of(one)[-1] for one in net.stations}


def assert_follows_plan(cluster, medium, net, positions):
    expected = planned_powers(positions, *cluster.radio_options)
    assert max(expected.values()) < 20
    assert field_of(cluster.wait_for_plan(), "tx_power_dbm") == expected
    wait_for(lambda: powers_in(medium, net) == expected, 10, lambda: medium.history)


@pytest.mark.parametrize("mode, link_type", [("adhoc", "one-hop"), ("mesh", "flooded")])
def test_the_medium_follows_the_plan_through_a_move(medium, mode, link_type):
    net = Net(LINE, mode)
    with start(net) as cluster:
        assert_follows_plan(cluster, medium, net, LINE)
        assert cluster.status()["a"]["link_type"] == link_type
        net["c"].position = ("55", 0.0)
        assert_follows_plan(cluster, medium, net, {**LINE, "c": (55, 0)})
        interface = net["c"].wintfs[0]
        assert interface.txpower == interface.range_for < 20
    assert net.running() == []
    assert powers_in(medium, net) == dict.fromkeys(LINE, 20)
    assert interface.txpower == 20


def test_a_crashed_leader_is_replaced_and_probes_reach_the_medium(medium):
    net = Net(LINE)
    with start(net) as cluster:
        planned = field_of(cluster.wait_for_plan(), "tx_power_dbm")
        assert cluster.leader() == "a"
        cluster.stop_daemon("a", crash=True)
        states = cluster.wait_for_plan()
        assert field_of(states, "leader") == {"b": "b", "c": "b"}
        assert powers_in(medium, net)["a"] == planned["a"] < 20

        seen = len(medium.powers_of(net["c"]))
        probe = [20, states["c"]["tx_power_dbm"]]
        wait_for(lambda: medium.powers_of(net["c"])[seen:][-2:] == probe, 30,
                 lambda: medium.history)

        cluster.start_daemon("a")
        assert_follows_plan(cluster, medium, net, LINE)


def test_a_stopped_daemon_gives_its_power_back_and_others_run_on(medium, fleet):
    fleet.start_on_loopback({"bystander": []})
    fleet["bystander"].ready()
    net = Net(LINE)
    net["c"].wintfs[0].txpower = 15
    with start(net) as cluster:
        assert field_of(cluster.wait_for_plan(), "max_power_dbm") == {"a": 20, "b": 20, "c": 15}
        assert powers_in(medium, net)["c"] < 15
        cluster.stop_daemon("c")
        assert powers_in(medium, net)["c"] == 15
        assert net.running() == list(cluster.status()) == ["a", "b"]
        state = cluster.socket("a").parent
        cluster.stop()
    assert not state.exists()
    assert fleet.living() == ["bystander"]


def test_names_stay_text_and_options_override_derived_ones(medium):
    name = "--a b/../'$(x)' é"
    with start(Net({name: (0, 0)}), "--max-power=11") as cluster:
        path = cluster.socket(name)
        status = json.loads(output("mlstcctl", "--socket", path, "status", "--json"))
        assert (status["node_id"], status["max_power_dbm"]) == (name, 11)
        assert name in cluster.log(name)


def test_separate_clusters_are_a_fault_unless_allowed(medium):
    net = Net({"a": (0, 0), "b": (500, 0)})
    alone = {one.name: [f"--port={one.port}", f"--peer=127.0.0.1:{one.port}"]
             for one in net.stations}
    with start(net, station_options=alone) as cluster:
        assert field_of(cluster.wait_for_plan(max_clusters=2), "leader") == {"a": "a", "b": "b"}
        with pytest.raises(ClusterError, match="no plan within 5 s: 'a' is applied with 1 member"):
            cluster.wait_for_plan(5)


def test_a_daemon_that_dies_by_itself_is_reported(medium):
    net = Net(LINE)
    with start(net) as cluster:
        net["b"].processes[0].kill()
        with pytest.raises(ClusterError, match="the daemon of 'b' ended: signal 9"):
            cluster.wait_for_plan()


def test_losing_wmediumd_is_reported_and_the_daemons_still_stop(medium):
    net = Net(LINE)
    with start(net) as cluster:
        medium.close()
        with pytest.raises(ClusterError, match="no longer passed on: lost wmediumd"):
            cluster.wait_for_plan()
    assert net.running() == []


def test_one_bad_option_stops_every_daemon(medium):
    net = Net(LINE)
    options = net.loopback_options()
    options["c"].append("--algorithm=best")
    with pytest.raises(ClusterError, match="the daemon of 'c' ended: .*best"):
        start(net, station_options=options)
    assert net.running() == []


def change_interface(**values):
    return lambda net, _: vars(net["b"].wintfs[0]).update(values)


@pytest.mark.parametrize("spoil, cause", [
    (lambda net, _: net.stations.clear(), "no station has a mesh or ad hoc link"),
    (lambda net, _: delattr(net["b"], "position"), "'b' has no position"),
    (lambda net, _: net["b"].wintfs.update({1: Interface(9, "mesh")}), "'b' has 2 mesh or ad hoc"),
    (lambda net, _: net["b"].answers.update(ip=""), "no IPv4 address"),
    (change_interface(associatedTo="mesh"), "'a' is adhoc on 2412 MHz but 'b' is mesh"),
    (change_interface(freq=2.437), "but 'b' is adhoc on 2437 MHz"),
    (change_interface(associatedTo=None), "station_options names 'b'"),
    (lambda _, medium: medium.config.unlink(), "wmediumd is not running"),
    (lambda _, medium: medium.configure(type='"snr"'), "wmediumd_mode=interference"),
    (lambda _, medium: medium.configure(model_name='"two_ray_ground"'), "two_ray_ground"),
    (lambda _, medium: os.unlink(medium.path), "cannot reach wmediumd"),
    (lambda _, medium: setattr(medium, "result", 3), "wmediumd refused 20 dBm"),
    (lambda *_: os.environ.update(MLSTC_BIN="/nonexistent"), "there is no mlstcd in"),
])
def test_a_set_up_that_cannot_work_names_its_cause(medium, spoil, cause):
    net = Net(LINE)
    spoil(net, medium)
    with pytest.raises(ClusterError, match=cause) as error:
        start(net)
    assert "\n" not in str(error.value)
    assert net.running() == []


def test_bad_arguments_name_their_cause(medium):
    with pytest.raises(ClusterError, match="give options as a list"):
        Cluster(Net(LINE), "--algorithm=mst")
    with pytest.raises(ClusterError, match="the network has no station 'z'"):
        start(Net(LINE), stations=["a", "z"])


def test_link_options_follow_forwarding_and_addresses():
    net = Net(LINE, "mesh")
    assert link_options(find_radios(net, None)) == ["--link-type=flooded"]
    for station in net.stations:
        station.answers = {"iw": "0\n", "ip": "2: mp0    inet 10.0.0.1/8 scope global"}
    assert link_options(find_radios(net, ["a", net["b"]])) == ["--link-type=one-hop", "--ipv4"]


def test_stations_plan_for_the_rates_of_mlstc_unless_given_others_and_get_no_minimum():
    radio = find_radios(Net(LINE, "mesh"), None)[0]
    own = ["--node-id=a", f"--max-power={radio.full_power}"]
    assert station_flags(radio, ["--gateway"]) == [*own, "--rates=802.11n-20", "--gateway"]
    assert station_flags(radio, ["--rate-table", "card.csv"]) == [*own, "--rate-table", "card.csv"]
