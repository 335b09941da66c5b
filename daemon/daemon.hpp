#pragma once

#include <memory>

#include "daemon/control_server.hpp"
#include "daemon/options.hpp"
#include "daemon/planner_thread.hpp"
#include "daemon/position_file.hpp"
#include "protocol/node.hpp"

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
    protocol::Config config() const;
    void receive();
    void step();
    void carry_out(protocol::Actions actions);
    void poll();
    static void report(std::string& last, const std::string& trouble);
    void reload();
    void on_signal(int signal);

    Options options_;
    std::span<char* const> arguments_;
    platform::EventLoop loop_;
    platform::Interface interface_;
    std::optional<PositionFile> position_file_;
    platform::StateDir state_dir_;
    platform::Udp udp_;
    ControlServer control_;
    std::unique_ptr<platform::Radio> radio_;
    platform::RadioState radio_state_;
    protocol::Node node_;
    PlannerThread planner_;
    platform::Readiness udp_ready_;
    platform::Timer wake_;
    platform::Timer poll_;

    protocol::Time failing_since_ = protocol::never;  ///< When datagrams stopped leaving.
    std::string send_failure_;
    std::string reported_send_;
    std::string reported_radio_;
    std::string reported_position_;
};

}  // namespace mlstc::service
