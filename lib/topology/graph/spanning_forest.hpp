#pragma once

#include "topology/graph/network.hpp"

namespace mlstc::topology {

/// The shortest links of this grade that join all that can be joined, given that `joined` are
/// there already. Equal spans go to the lower ids, so the answer is unique.
/// Takes about n log n steps, although every pair may be a link.
std::vector<Link> spanning_forest(const Network& network, Grade grade = Grade::solid,
                                  std::span<const Link> joined = {});

}  // namespace mlstc::topology
