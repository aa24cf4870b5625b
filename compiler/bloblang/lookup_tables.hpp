// What a mapping makes of a file, as in `file("rates.json").parse_json()`, is the same for each
// row. It cannot be folded, since files are read when the program runs, so it is computed once.
#pragma once

#include "tree/builder.hpp"

namespace reckon::detail::bloblang {

/// Whether the node depends on files of fixed names, and on nothing else that varies.
bool is_lookup_table(const Code& code, const Node& node);

/// A node that computes `table` for the first row that needs it, and keeps the value.
Node* computed_once(Builder& build, Node* table);

}  // namespace reckon::detail::bloblang
