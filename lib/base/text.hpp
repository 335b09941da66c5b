#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mlstc {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
/// Splits at each separator, and trims the pieces.
std::vector<std::string_view> split(std::string_view text, char separator);

/// A finite decimal number that fills the text, whatever the locale.
std::optional<double> parse_number(std::string_view text);
/// As parse_number, but throws an Error unless the number lies within the bounds.
double number_within(std::string_view text, double low, double high);
int integer_within(std::string_view text, int low, int high);

/// A text file's bytes as UTF-8 with \n for each line end and no byte-order mark. UTF-16 is
/// recognised. Bytes of other encodings are left for the reader to refuse where they matter.
std::string decode_text(std::string bytes);

/// Bytes in the UTF-8 character that starts the text, or 0 if it is not well formed.
std::size_t utf8_length(std::string_view text);
bool is_utf8(std::string_view text);
/// The text with control characters and stray bytes written as \xNN, fit for a terminal or a log.
std::string printable(std::string_view text);
/// Printable, in quotes, and cut short if long: for naming a user's value in a message.
std::string quote(std::string_view text);

/// The text as one cell of a CSV file. What a spreadsheet would take for a formula gets an
/// apostrophe in front, which from_csv_cell() takes off again.
std::string to_csv_cell(std::string_view text);
std::string_view from_csv_cell(std::string_view cell);

/// The order of node ids, in which n2 comes before n10. It breaks every tie.
bool id_less(std::string_view a, std::string_view b);

}  // namespace mlstc
