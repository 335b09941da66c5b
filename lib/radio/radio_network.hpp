#pragma once

#include <optional>
#include <tuple>
#include <vector>

#include "radio/model.hpp"
#include "radio/position.hpp"
#include "topology/graph/network.hpp"

namespace mlstc::radio {

struct Site {
    std::optional<Position> position;
    PowerRange limits;
    /// The node has listed all that it hears with a loss under this. Empty if it cannot tell.
    std::optional<Decibels> horizon;
    /// It measures its links. Between two such nodes, no plan leans on the model alone.
    bool measures = false;
    RadioTraits traits;

    /// It has listed every signal that it receives at all: it measures, or was surveyed.
    bool lists_signals() const { return measures || horizon == Decibels{topology::unreachable}; }
};

/// What is known of one pair beyond its positions.
struct Observation {
    struct End {
        std::optional<Decibels> loss;  ///< Measured, of what this end sends.
        Dbm floor = lowest_power;      ///< The link failed below this power.
    };

    topology::Link link;
    bool heard = false;  ///< Both ends heard the other, at full power if not below.
    End a;
    End b;

    /// The planners know only radio links, so a wire stands as one that any power crosses.
    static Observation of_wire(topology::Link link) {
        return {link, true, {Decibels{}}, {Decibels{}}};
    }

    /// The measured loss of what one end sends, or failing that, of what it receives.
    std::optional<Decibels> loss_from(topology::Index sender) const {
        const auto& [forward, back] = sender == link.a ? std::tie(a, b) : std::tie(b, a);
        return forward.loss ? forward.loss : back.loss;
    }
};

struct Survey {
    std::vector<Site> sites;  ///< In id order.
    std::vector<Observation> observations;
    /// Whether a pair beyond both ends' horizons may be planned on the model's word alone.
    bool trust_model = true;
    /// A pair counts as heard after a frame or two, which fading can carry where no traffic passes.
    bool by_few_frames = false;
};

/// Real radios: whole dBm, each node's own limits, margins, and links that are known not to work.
class RadioNetwork final : public topology::Network {
public:
    using Index = topology::Index;
    using Grade = topology::Grade;

    RadioNetwork(const Model& model, Survey survey);

    double level(Index from, Index to, Grade grade) const override;
    double span(Index u, Index v, Grade grade) const override;
    double max_span(Grade grade) const override;
    std::span<const topology::Link> listed_links() const override { return listed_; }
    double range(double level) const override;

    /// Links that lack their margin, but are all that joins two pieces. Lowering either end could
    /// cut the mesh, so both are held at full power.
    const std::vector<topology::Link>& critical_links() const { return critical_links_; }
    void hold_at_full_power(Index u) { nodes_[u].min_level = nodes_[u].max_level; }
    const Observation* observation(Index u, Index v) const;
    const Model& model() const { return model_; }
    const RadioTraits& traits(Index u) const { return survey_.sites[u].traits; }
    /// With the sensitivity of this link.
    Model model(Index u, Index v) const { return model_.for_link(traits(u), traits(v)); }
    /// With the sensitivity at which it carries data, whether or not its ends can use so weak a
    /// link.
    Model data_model(Index u, Index v) const {
        return model_.for_link({traits(u).phy}, {traits(v).phy});
    }
    /// The best estimate, with no margin. Nothing if the receiver is taken not to hear the sender.
    std::optional<Decibels> path_loss(Index from, Index to) const;

private:
    /// The loss to overcome, margin included, or nothing if the pair is no link of this grade.
    std::optional<Decibels> loss(Index from, Index to, Grade grade, const Observation* seen) const;
    std::optional<Decibels> modelled_loss(Index u, Index v) const;

    Model model_;
    Survey survey_;
    std::vector<topology::Link> listed_;
    std::vector<Index> first_listed_;  ///< By node: where the links whose lower end it is start.
    std::vector<topology::Link> critical_links_;
    Dbm strongest_ = lowest_power;
    Model keenest_ = model_;  ///< No link has a lower sensitivity.
};

}  // namespace mlstc::radio
