#include "radio/air/link_models.hpp"

namespace mlstc::radio {
namespace {

using Phys = std::vector<std::optional<Phy>>;

/// Adds it to the list if it is new.
std::size_t place_in(Phys& list, const std::optional<Phy>& phy) {
    const auto place = static_cast<std::size_t>(std::ranges::find(list, phy) - list.begin());
    if (place == list.size()) list.push_back(phy);
    return place;
}

}  // namespace

LinkModels::LinkModels(LinkModel only) {
    add(std::make_shared<const LinkModel>(std::move(only)));
}

LinkModels::LinkModels(const RadioNetwork& network, const AirSettings& settings) {
    Phys radios;
    for (Index u = 0; u < network.size(); ++u) {
        const auto phy = settings.table.phy ? network.traits(u).phy : std::nullopt;
        kinds_.push_back(static_cast<std::uint8_t>(place_in(radios, phy)));
    }
    radios.resize(kind_count_ = std::max<std::size_t>(radios.size(), 1));
    if (kind_count_ == 1) kinds_.clear();

    Phys links;
    std::vector<std::shared_ptr<const LinkModel>> models;
    for (const auto& a : radios) {
        for (const auto& b : radios) {
            const auto phy = common_phy(a, b);
            const std::size_t place = place_in(links, phy);
            if (place == models.size()) {
                AirSettings own = settings;
                if (phy) own.table = preset_of(*phy);
                models.push_back(std::make_shared<const LinkModel>(
                    own, network.model().for_link({a}, {b}).sensitivity_dbm));
            }
            add(models[place]);
        }
    }
}

void LinkModels::add(std::shared_ptr<const LinkModel> model) {
    weakest_ = std::min(weakest_, model->weakest_link());
    cheapest_ = std::min(cheapest_, model->cheapest_link());
    by_kinds_.push_back(std::move(model));
}

LinkModels LinkModels::among(std::span<const Index> members) const {
    LinkModels part = *this;
    part.kinds_.clear();
    if (kinds_.empty()) return part;
    for (const Index member : members) part.kinds_.push_back(kinds_[member]);
    return part;
}

}  // namespace mlstc::radio
