#include "daemon/position_source.hpp"

#include "platform/clock.hpp"

namespace mlstc::service {

PositionSource::PositionSource(const Options& options, bool wait) : fixed_(options.position) {
    if (!options.position_file.empty()) file_.emplace(options.position_file, wait);
    if (!options.gpsd.empty()) gpsd_.emplace(options.gpsd, wait);
}

std::optional<radio::Position> PositionSource::poll() {
    return gpsd_ ? gpsd_->poll(platform::now()) : file_ ? file_->poll() : fixed_;
}

std::string PositionSource::trouble() const {
    return gpsd_   ? gpsd_->trouble()
           : file_ ? file_->trouble()
                   : "none is given; give --position, --location, --position-file or --gpsd";
}

}  // namespace mlstc::service
