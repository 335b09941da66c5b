#pragma once

#include <memory>

#include "daemon/control.hpp"
#include "daemon/control_server.hpp"
#include "daemon/planner_process.hpp"
#include "daemon/position_source.hpp"
#include "daemon/radio_thread.hpp"
#include "daemon/transport.hpp"
#include "platform/new_stations.hpp"

namespace mlstc::service {

/// Joins the protocol to the sockets, the clock and the radio.
class Daemon {
public:
    /// Takes all that it needs, or throws an Error and leaves the radio as it was.
    /// The arguments are read again at each reload.
    Daemon(Options options, std::span<char* const> arguments);

    /// Returns when a signal asks it to.
    void run();

private:
    /// Starts the radio's thread, and gives the protocol's first settings.
    protocol::Config start_radio();
    Controls controls();
    std::string pause_file() const;
    void save_order();
    void step();
    void carry_out(protocol::Actions actions);
    void poll();
    void take_reading(Host host);
    void configure();
    void refuse_peerings(platform::Stations stations);
    void report_troubles(bool placed);
    void read_battery();
    void write_metrics();
    void reload();
    void on_signal(int signal);

    Options options_;
    std::span<char* const> arguments_;
    platform::EventLoop loop_;
    PositionSource position_;
    platform::Battery battery_;
    platform::StateDir state_dir_;
    Transport transport_;
    ControlServer control_;
    Host host_;
    std::optional<RadioThread> radio_;
    std::optional<platform::PowerWish> wish_;
    protocol::Node node_;
    std::optional<platform::NewStations> new_stations_;
    PlannerProcess planner_;
    platform::Timer wake_;
    platform::Timer poll_;
    unsigned polls_ = 0;
    std::optional<protocol::PauseOrder> unsaved_order_;
    /// As they were last logged.
    std::string setup_line_;
    std::string sharing_line_;
    std::string routing_line_;
    std::string settings_trouble_;
    std::string send_trouble_;
    std::string radio_trouble_;
    std::string radio_quirk_;
    std::string position_trouble_;
    std::string battery_trouble_;
    std::string metrics_trouble_;
    std::string pause_trouble_;
};

}  // namespace mlstc::service
