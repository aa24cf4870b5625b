// The rows of CSV and TSV.
#pragma once

#include <memory>

#include "pipeline/csv_plan.hpp"
#include "pipeline/row_processor.hpp"

namespace reckon::io {

std::unique_ptr<BlockProcessor> make_csv_rows(const RowContext& context, const CsvPlan& plan,
                                              Evaluators& evaluators);

}  // namespace reckon::io
