#pragma once

#include <optional>
#include <string>

#include "radio/position.hpp"

namespace mlstc::service {

/// A file that another program keeps a position in: X,Y[,Z] in metres, or geo:LAT,LON[,ALT].
class PositionFile {
public:
    /// The file may be missing or empty at first, but throws an Error if it holds anything else.
    explicit PositionFile(std::string path);

    /// Reads it again. A few bad readings in a row are ignored: the writer may be half done.
    const std::optional<radio::Position>& poll();
    /// Why the last poll found no position.
    const std::string& trouble() const { return fault_; }

private:
    std::optional<radio::Position> read() const;

    std::string path_;
    std::optional<radio::Position> position_;
    int failures_ = 0;
    std::string fault_;
};

}  // namespace mlstc::service
