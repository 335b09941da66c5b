#include "tools/exact/milp.hpp"

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <ClpEventHandler.hpp>
#include <CoinPackedMatrix.hpp>
#include <OsiClpSolverInterface.hpp>

#include "tools/exact/exact.hpp"

namespace mlstc::exact {
namespace {

/// CBC looks at its own clock only between nodes, and one relaxation can take minutes.
class SimplexWatch final : public ClpEventHandler {
public:
    explicit SimplexWatch(const Stopwatch& watch) : watch_(&watch) {}
    ClpEventHandler* clone() const override { return new SimplexWatch(*this); }
    int event(Event which) override {
        return which == endOfIteration && watch_->expired() ? 0 : -1;
    }

private:
    const Stopwatch* watch_;
};

class BranchWatch final : public CbcEventHandler {
public:
    BranchWatch(const Stopwatch& watch, const std::function<bool(double, double)>& go_on)
        : watch_(&watch), go_on_(&go_on) {}
    CbcEventHandler* clone() const override { return new BranchWatch(*this); }
    using CbcEventHandler::event;
    CbcAction event(CbcEvent which) override {
        // A relaxation that was cut short looks infeasible, so no later bound can be believed.
        if (watch_->expired()) return which == node || which == treeStatus ? stop : noAction;
        if (which != node) return noAction;
        return (*go_on_)(model_->getObjValue(), model_->getBestPossibleObjValue()) ? noAction
                                                                                   : stop;
    }

private:
    const Stopwatch* watch_;
    const std::function<bool(double, double)>* go_on_;
};

}  // namespace

Milp::Variable Milp::continuous(double low, double high) {
    lows_.push_back(low);
    highs_.push_back(high);
    return static_cast<Variable>(lows_.size() - 1);
}

Milp::Variable Milp::binary(int rank) {
    ranks_.push_back(rank);
    return binaries_.emplace_back(continuous(0, 1));
}

void Milp::require(double low, const Terms& terms, double high) {
    for (const auto& [variable, factor] : terms) {
        rows_.push_back(static_cast<int>(row_lows_.size()));
        columns_.push_back(variable);
        factors_.push_back(factor);
    }
    row_lows_.push_back(std::max(low, -COIN_DBL_MAX));
    row_highs_.push_back(std::min(high, COIN_DBL_MAX));
}

Milp::Result Milp::solve(double cutoff, double seconds,
                         const std::function<bool(double, double)>& go_on) const {
    const Stopwatch watch(seconds);
    CoinPackedMatrix matrix(true, rows_.data(), columns_.data(), factors_.data(),
                            static_cast<CoinBigIndex>(factors_.size()));
    matrix.setDimensions(static_cast<int>(row_lows_.size()), static_cast<int>(lows_.size()));
    std::vector<double> objective(lows_.size());
    objective[0] = 1;
    OsiClpSolverInterface relaxation;
    relaxation.messageHandler()->setLogLevel(0);
    relaxation.loadProblem(matrix, lows_.data(), highs_.data(), objective.data(), row_lows_.data(),
                           row_highs_.data());
    relaxation.setInteger(binaries_.data(), static_cast<int>(binaries_.size()));
    const SimplexWatch simplex_watch(watch);
    relaxation.getModelPtr()->passInEventHandler(&simplex_watch);
    relaxation.setHintParam(OsiDoDualInInitial, true, OsiHintDo);
    relaxation.initialSolve();
    if (watch.expired()) return {};
    if (relaxation.isProvenPrimalInfeasible()) return {{}, true};
    if (!relaxation.isProvenOptimal() || !go_on(cutoff, relaxation.getObjValue())) return {};

    CbcModel model(relaxation);
    model.setLogLevel(0);
    model.solver()->setHintParam(OsiDoReducePrint, true, OsiHintTry);
    model.findIntegers(false);
    model.passInPriorities(ranks_.data(), false);
    model.setNumberStrong(0);
    model.setNumberBeforeTrust(0);
    model.setCutoff(cutoff);
    model.setCutoffIncrement(1e-7);
    const BranchWatch branch_watch(watch, go_on);
    model.passInEventHandler(&branch_watch);
    model.branchAndBound();

    Result result{{}, !watch.expired() && model.status() == 0};
    if (const double* best = model.bestSolution()) result.values.assign(best, best + lows_.size());
    return result;
}

}  // namespace mlstc::exact
