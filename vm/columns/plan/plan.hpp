// How to run one program on columns of known types, for one kind of result.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "columns/plan/walk.hpp"

namespace reckon::detail::columns {

/// How results are kept while the rows run.
enum class Output : std::uint8_t {
  Lanes,     // Integers or doubles, written in place.
  Bits,      // Bools, written in place.
  Verdicts,  // The bits of a filter.
  Appended,  // Anything else, through a ColumnBuilder.
};

struct Target {
  Output output = Output::Appended;
  std::shared_ptr<const Type> type;
  /// Whether a result that the type does not hold fails its row, rather than changes the type.
  bool is_named = false;
  bool numbers_are_verdicts = false;

  bool has_reals() const noexcept { return type->kinds == bit(Kind::Double); }
  /// What stands in the lane of a null.
  Word blank() const noexcept { return has_reals() ? kQuietNan : 0; }
};

constexpr std::uint32_t kNoSlot = UINT32_MAX;

/// Where a block's results for one part of an appended column are.
struct Outlet {
  enum class Way : std::uint8_t {
    Nulls,
    Lanes,      // `data` has integers or doubles, as the type does.
    Bits,       // `data` is a mask.
    Texts,      // `data` has strings, which are empty for a null.
    Values,     // `data` has any values.
    LaneLists,  // `data` has what Reduction::GatherLanes gives, and is empty for a null.
    Copy,       // `data` is the source to copy from, in the `valid` rows. It has nulls of its own.
    Fields,
  };

  Way way = Way::Nulls;
  std::uint32_t valid = kNoSlot;
  std::uint32_t data = kNoSlot;
  std::vector<Outlet> fields;
};

/// What the dispatch loop would count for a row, beyond what a block counts for itself. With it,
/// one test after each block shows that none of its rows is past a limit.
struct Uncounted {
  std::size_t passes = 0;         ///< Over a value.
  std::size_t field_copies = 0;   ///< Of an object that is made or changed.
  std::size_t result_values = 0;  ///< Texts and containers that the result is made of.
  /// Steps that keep their results from block to block, and so count only in the first.
  std::size_t remembering_steps = 0;
};

/// It never changes, and is shared by threads. The program's code must outlive it.
struct Plan {
  Target target;
  std::vector<Handling> handling;
  bool has_kernels = false;  ///< Without them, the rest is empty.
  Schedule schedule;
  /// Whether it has steps on values. Those use the scratch context, and may give rows up.
  bool has_values = false;
  Uncounted uncounted;
  /// The sources whose lanes are read in place, and so are worth fetching ahead.
  std::vector<std::uint32_t> streamed_sources;

  // Masks. Where `rerun` is set, nothing else that the steps give means anything.
  std::uint32_t rerun = kNoSlot;
  std::uint32_t failed = kNoSlot;
  std::uint32_t warned = kNoSlot;
  std::uint32_t nulls = kNoSlot;

  /// The lanes or the bits.
  std::uint32_t values = kNoSlot;
  /// Overwrites the lanes of the nulls.
  Step blank;
  bool always_blanks = false;  ///< Since it also takes the sign off a zero.
  Outlet outlet;

  /// Whether kernels finish each row with a lane, and none is null, fails or warns.
  bool always_gives_numbers() const noexcept {
    return has_kernels && target.output == Output::Lanes && !has_values &&
           uncounted.field_copies == 0 && rerun == kNoSlot && failed == kNoSlot &&
           warned == kNoSlot && nulls == kNoSlot;
  }
  /// Whether one step takes columns straight to the result. If those can be read in place, it
  /// needs no register, and so a block may have any number of rows.
  bool is_one_pass = false;
};

/// `gaps` has the Gaps of each source. `type_name` is as ColumnOptions::result_type.
Plan make_plan(const Code& code, const Sources& sources, std::span<const std::uint8_t> gaps,
               const std::string& type_name, bool filters);

/// What follows from the types of a table alone.
struct Forecast {
  /// Empty if it depends on the rows.
  std::optional<std::string> type_name;
  std::vector<Diagnostic> traps;
};

Forecast forecast(const Code& code, const Type& table, const Sources& sources);

}  // namespace reckon::detail::columns
