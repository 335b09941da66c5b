#pragma once

#include <algorithm>
#include <bit>
#include <span>

namespace mlstc::topology {

/// Musser's introsort, written out so that equal items end in the same order with every C++
/// library. That order sets a search's work, and so its plan. It is the one of released plans.
template <typename Item, typename Less>
void repeatable_sort(std::span<Item> items, Less less) {
    constexpr std::ptrdiff_t left_for_insertion = 16;
    const auto median = [&](Item* a, Item* b, Item* c) {
        if (less(*a, *b)) return less(*b, *c) ? b : less(*a, *c) ? c : a;
        return less(*a, *c) ? a : less(*b, *c) ? c : b;
    };
    const auto partition = [&](const auto& again, Item* first, Item* last, int depth) -> void {
        while (last - first > left_for_insertion) {
            if (depth-- == 0) return std::partial_sort(first, last, last, less);
            std::swap(*first, *median(first + 1, first + (last - first) / 2, last - 1));
            Item* low = first;
            for (Item* high = last;; std::swap(*low, *high)) {
                while (less(*++low, *first)) continue;
                while (less(*first, *--high)) continue;
                if (low >= high) break;
            }
            again(again, low, last, depth);
            last = low;
        }
    };
    partition(partition, items.data(), items.data() + items.size(),
              2 * (static_cast<int>(std::bit_width(items.size())) - 1));
    for (std::size_t i = 1; i < items.size(); ++i) {
        for (std::size_t j = i; j > 0 && less(items[j], items[j - 1]); --j)
            std::swap(items[j], items[j - 1]);
    }
}

}  // namespace mlstc::topology
