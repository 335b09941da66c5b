#include "daemon/run.hpp"

#include <csignal>

#include "daemon/daemon.hpp"
#include "platform/log.hpp"

namespace mlstc::service {

int run(std::span<char* const> arguments) {
    return cli::guarded("mlstcd", [&] {
        // A log reader that goes away must not end the daemon before it restores the power.
        std::signal(SIGPIPE, SIG_IGN);
        auto options = read_options(arguments);
        if (!options) return 0;
        if (options->check_config) {
            require_key(*options);
            const PositionSource readable(*options, options->wait_for_interface);
            if (readable.says_none()) options->warnings.push_back(readable.trouble());
            for (const std::string& warning : options->warnings)
                fmt::print(stderr, "mlstcd: warning: {}\n", warning);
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
        Daemon(std::move(*options), arguments).run();
        return 0;
    });
}

}  // namespace mlstc::service
