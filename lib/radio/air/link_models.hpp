// The link models of a mesh whose radios may differ in standard, width and streams.
#pragma once

#include <memory>
#include <span>

#include "radio/air/link_model.hpp"
#include "radio/radio_network.hpp"

namespace mlstc::radio {

/// Copies share their tables.
class LinkModels {
public:
    using Index = topology::Index;

    /// Every link is alike.
    explicit LinkModels(LinkModel only);
    /// A link has the rates that both its ends have. The settings' table serves where neither end
    /// is known, and for every link if it is a card's own.
    LinkModels(const RadioNetwork& network, const AirSettings& settings);

    /// The same for these nodes alone, numbered by their place in the list.
    LinkModels among(std::span<const Index> members) const;

    const LinkModel& between(Index u, Index v) const {
        return *(kinds_.empty() ? by_kinds_[0] : by_kinds_[kinds_[u] * kind_count_ + kinds_[v]]);
    }
    /// These two are the least of any link.
    Eighths weakest_link() const { return weakest_; }
    std::uint32_t cheapest_link() const { return cheapest_; }

private:
    void add(std::shared_ptr<const LinkModel> model);

    /// For each node, which of the different radios it has. Empty if there is only one kind.
    std::vector<std::uint8_t> kinds_;
    std::size_t kind_count_ = 1;
    std::vector<std::shared_ptr<const LinkModel>> by_kinds_;  ///< For each ordered pair of kinds.
    Eighths weakest_ = 0;
    std::uint32_t cheapest_ = UINT32_MAX;
};

}  // namespace mlstc::radio
