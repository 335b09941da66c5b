#include <csignal>

#include "daemon/daemon.hpp"
#include "platform/log.hpp"

int main(int argc, char** argv) {
    using namespace mlstc;
    return cli::guarded("mlstcd", [&] {
        // A log reader that goes away must not end the daemon before it restores the power.
        std::signal(SIGPIPE, SIG_IGN);
        const std::span<char* const> arguments(argv, argc);
        auto options = service::read_options(arguments);
        if (!options) return 0;
        if (options->check_config) {
            service::require_key(*options);
            const service::PositionSource readable(*options);
            platform::print("the settings are sound\n");
            return 0;
        }
        platform::start_log(options->log_level, options->syslog);
        if (options->restore) {
            platform::Nl80211 nl80211;
            const platform::StateDir state(options->state_dir, options->dry_run);
            if (options->dry_run || !restore_radio(nl80211, state, options->radio.interface)) {
                platform::log_info("there is nothing to restore");
            }
            return 0;
        }
        service::Daemon(std::move(*options), arguments).run();
        return 0;
    });
}
