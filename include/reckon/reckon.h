/* reckon for C, and for any language that calls C. It compiles, and evaluates rows and columns.
 *
 *   reckon_program* program;
 *   reckon_evaluator* evaluator;
 *   reckon_error* error;
 *   const char* source = "this.price * this.qty";
 *   reckon_value row[] = {reckon_double(9.5), reckon_int(3)}, total;
 *   if (reckon_compile(source, strlen(source), NULL, &program, &error) ||
 *       reckon_evaluator_new(program, &evaluator, &error) ||
 *       reckon_evaluate(evaluator, row, 2, &total, &error)) {
 *     puts(reckon_error_report(error));
 *   }
 *
 * - A function that can fail returns a status, and throws nothing. If its last argument is `error`
 *   and that is not NULL, it receives NULL, or on failure details that the caller frees. With NULL
 *   no message is built, so a failing row is cheap.
 * - On failure, a handle that was to be made is set to NULL. Each _free function takes NULL.
 * - A function that returns no status needs a valid handle.
 * - Text is UTF-8. Text that comes with a size need not end in a zero byte; other text does.
 * - Threads may share programs, columns and errors, and options that nobody changes. An evaluator
 *   serves one thread at a time.
 * - Later releases may add statuses and kinds at the end. */
#ifndef RECKON_RECKON_H
#define RECKON_RECKON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "reckon/arrow.h"
#include "reckon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The library's release, such as "0.1.0". */
RECKON_API const char* reckon_version(void);

/* ---- Errors ---- */

typedef enum reckon_status {
  RECKON_OK = 0,
  RECKON_ERROR_SYNTAX = 1,           /* The source does not parse, or uses an unknown name. */
  RECKON_ERROR_TYPE = 2,             /* A value or a column has the wrong type. */
  RECKON_ERROR_DIVISION_BY_ZERO = 3, /* Or a remainder by zero. */
  RECKON_ERROR_INVALID_VALUE = 4,    /* The right type, but out of range or malformed. */
  RECKON_ERROR_MISSING = 5,          /* A field, variable or map that is required. */
  RECKON_ERROR_THROWN = 6,           /* By `throw`, or by a host function. */
  RECKON_ERROR_INVALID_INPUT = 7,    /* The row is not valid JSON. */
  RECKON_ERROR_LIMIT = 8,
  RECKON_ERROR_CANCELLED = 9,
  RECKON_ERROR_ARGUMENT = 10, /* The call is wrong: a NULL handle, an unknown option, ... */
  RECKON_ERROR_OUT_OF_MEMORY = 11,
  RECKON_ERROR_OTHER = 12 /* Such as an Arrow stream that failed. */
} reckon_status;

/* A stretch of source. All zero where an error has no place in the source. */
typedef struct reckon_span {
  size_t offset, length; /* In bytes. */
  size_t line, column;   /* From 1; the column in characters. */
} reckon_span;

/* Why something failed, or an FME warning. Its texts live as long as it does. */
typedef struct reckon_error reckon_error;

RECKON_API reckon_status reckon_error_status(const reckon_error* error);
/* The cause alone. */
RECKON_API const char* reckon_error_message(const reckon_error* error);
/* For people: the place, the cause and the fields, then the source line with carets. */
RECKON_API const char* reckon_error_report(const reckon_error* error);
RECKON_API reckon_span reckon_error_span(const reckon_error* error);
/* The row of a batch, from 0. Otherwise -1. */
RECKON_API int64_t reckon_error_row(const reckon_error* error);
RECKON_API void reckon_error_free(reckon_error* error);

/* ---- Values ---- */

typedef enum reckon_kind {
  RECKON_NULL = 0,
  RECKON_BOOL = 1,
  RECKON_INT = 2,  /* Any integer that fits int64_t. */
  RECKON_UINT = 3, /* An integer above that range. */
  RECKON_DOUBLE = 4,
  RECKON_STRING = 5,
  RECKON_BYTES = 6,
  RECKON_TIMESTAMP = 7,
  RECKON_ARRAY = 8,
  RECKON_OBJECT = 9,
  RECKON_DELETED = 10, /* A result that drops its row. */
  RECKON_ABSENT = 11   /* A field that the row lacks, or a program with nothing to print. */
} reckon_kind;

/* Copied freely, and never freed. Text, arrays and objects point at memory that must outlive them.
 * All zero is null. */
typedef struct reckon_value {
  uint64_t opaque[2];
} reckon_value;

/* A key and its value. */
typedef struct reckon_member {
  uint64_t opaque[4];
} reckon_member;

typedef struct reckon_timestamp {
  int64_t seconds;      /* Since 1970-01-01 00:00 UTC, within 30,000 years. */
  uint32_t nanoseconds; /* Below one second. */
  int32_t utc_offset;   /* Seconds east of UTC, at most 36 hours. */
} reckon_timestamp;

RECKON_API reckon_value reckon_null(void);
RECKON_API reckon_value reckon_absent(void);
RECKON_API reckon_value reckon_deleted(void);
RECKON_API reckon_value reckon_bool(bool truth);
RECKON_API reckon_value reckon_int(int64_t number);
RECKON_API reckon_value reckon_uint(uint64_t number);
RECKON_API reckon_value reckon_double(double number);
RECKON_API reckon_member reckon_member_of(const char* key, size_t key_size, reckon_value value);

/* These copy nothing. They refuse 2^32 bytes or elements, and a timestamp out of range. */
RECKON_API reckon_status reckon_make_string(const char* text, size_t size, reckon_value* value);
RECKON_API reckon_status reckon_make_bytes(const void* data, size_t size, reckon_value* value);
RECKON_API reckon_status reckon_make_timestamp(reckon_timestamp time, reckon_value* value);
RECKON_API reckon_status reckon_make_array(const reckon_value* items, size_t count,
                                           reckon_value* value);
/* The keys must differ from each other. */
RECKON_API reckon_status reckon_make_object(const reckon_member* members, size_t count,
                                            reckon_value* value);

RECKON_API reckon_kind reckon_kind_of(reckon_value value);

/* Each gives RECKON_ERROR_TYPE for a value that it cannot read. The integer ones read any number
 * that is whole and fits, reckon_as_double any number, and reckon_as_string bytes too. */
RECKON_API reckon_status reckon_as_bool(reckon_value value, bool* truth);
RECKON_API reckon_status reckon_as_int(reckon_value value, int64_t* number);
RECKON_API reckon_status reckon_as_uint(reckon_value value, uint64_t* number);
RECKON_API reckon_status reckon_as_double(reckon_value value, double* number);
RECKON_API reckon_status reckon_as_string(reckon_value value, const char** text, size_t* size);
RECKON_API reckon_status reckon_as_timestamp(reckon_value value, reckon_timestamp* time);
RECKON_API reckon_status reckon_as_array(reckon_value value, const reckon_value** items,
                                         size_t* count);
RECKON_API reckon_status reckon_as_object(reckon_value value, const reckon_member** members,
                                          size_t* count);
/* `size` receives the key's size. */
RECKON_API const char* reckon_member_key(const reckon_member* member, size_t* size);
RECKON_API reckon_value reckon_member_value(const reckon_member* member);
/* An object's member. Absent if there is none, or if this is not an object. */
RECKON_API reckon_value reckon_find(reckon_value object, const char* key, size_t key_size);

/* ---- Options ---- */

/* Wherever options are taken, NULL stands for the defaults. They may be freed after the call.
 *
 * For compiling (see options.hpp):
 *   text     dialect ("bloblang", "fme", "blizzard", "formula"), target, source_name,
 *            parameters.NAME, root, metadata.NAME
 *   0 or 1   lenient, allow_files, allow_environment, optimize, template, mutate, with_metadata
 *   number   limits.source_bytes, limits.nesting, limits.apply_depth, limits.row_bytes,
 *            limits.memory_bytes, limits.steps
 * For batches (see columns.hpp):
 *   text     on_error ("stop", "null"), result_type
 *   number   threads, message_limit */
typedef struct reckon_options reckon_options;

RECKON_API reckon_status reckon_options_new(reckon_options** options, reckon_error** error);
RECKON_API reckon_status reckon_options_set_text(reckon_options* options, const char* name,
                                                 const char* text, reckon_error** error);
RECKON_API reckon_status reckon_options_set_number(reckon_options* options, const char* name,
                                                   uint64_t number, reckon_error** error);
RECKON_API void reckon_options_free(reckon_options* options);

/* ---- Host functions ---- */

/* One call. It and the arguments are valid until the function returns. */
typedef struct reckon_call reckon_call;

/* Called from every thread that evaluates the program. It must not longjmp. */
typedef reckon_value (*reckon_function)(reckon_call* call, const reckon_value* arguments,
                                        size_t count, void* user_data);

#define RECKON_ANY_ARITY SIZE_MAX

/* `user_data` must outlive the evaluations. The function hides a builtin of the same name. */
RECKON_API reckon_status reckon_options_add_function(reckon_options* options, const char* name,
                                                     size_t arity, reckon_function function,
                                                     void* user_data, reckon_error** error);
/* A copy in the row's memory: use it to return text or containers that you own. If it passes a
 * limit, it gives null, and the row fails when the function returns. */
RECKON_API reckon_value reckon_call_keep(reckon_call* call, reckon_value value);
/* Makes the call fail, whatever the function returns. Copies the message, and gives null. */
RECKON_API reckon_value reckon_call_fail(reckon_call* call, const char* message);
/* Ends the row or the batch with RECKON_ERROR_CANCELLED, whatever the function returns. No program
 * can catch that. Gives null. */
RECKON_API reckon_value reckon_call_cancel(reckon_call* call);

/* ---- Programs ---- */

typedef struct reckon_program reckon_program;

RECKON_API reckon_status reckon_compile(const char* source, size_t size,
                                        const reckon_options* options, reckon_program** program,
                                        reckon_error** error);
/* FME source that does not parse still compiles, to a program that gives null and a warning.
 * This gives RECKON_ERROR_SYNTAX for such a program. */
RECKON_API reckon_status reckon_program_syntax_error(const reckon_program* program,
                                                     reckon_error** error);
/* What the program reads, in order of first appearance in the source. */
RECKON_API size_t reckon_program_input_count(const reckon_program* program);
/* "price" or "customer.country"; the whole row is "this". NULL past the last input. */
RECKON_API const char* reckon_program_input_name(const reckon_program* program, size_t input);
/* The keys that lead to an input, from depth 0. NULL past the last key. */
RECKON_API const char* reckon_program_input_key(const reckon_program* program, size_t input,
                                                size_t depth);
/* The same for the place to look if the row has nothing there. FME's `@Value(a.b)` is the key
 * "a.b", or else "b" inside "a". NULL at depth 0 if there is no second place. */
RECKON_API const char* reckon_program_input_fallback_key(const reckon_program* program,
                                                         size_t input, size_t depth);
/* Whether a result can depend on earlier rows, as with `counter()`. Each evaluator counts alone. */
RECKON_API bool reckon_program_keeps_state(const reckon_program* program);
RECKON_API void reckon_program_free(reckon_program* program);

/* ---- Rows ---- */

/* Scratch state for one program, which it keeps alive. Reuse it. A result may point into the row
 * and into the evaluator, and is valid until the row is changed or the next one is evaluated. */
typedef struct reckon_evaluator reckon_evaluator;

RECKON_API reckon_status reckon_evaluator_new(const reckon_program* program,
                                              reckon_evaluator** evaluator, reckon_error** error);
RECKON_API void reckon_evaluator_free(reckon_evaluator* evaluator);

/* Takes one value for each input, in their order. */
RECKON_API reckon_status reckon_evaluate(reckon_evaluator* evaluator, const reckon_value* row,
                                         size_t count, reckon_value* result, reckon_error** error);
/* The same for a row of doubles, and faster for arithmetic. A bool result is 0 or 1, and any other
 * result that is not a number is a failure. After a failure the result is NaN. */
RECKON_API reckon_status reckon_evaluate_numbers(reckon_evaluator* evaluator, const double* row,
                                                 size_t count, double* result,
                                                 reckon_error** error);
RECKON_API reckon_status reckon_evaluate_document(reckon_evaluator* evaluator,
                                                  reckon_value document, reckon_value* result,
                                                  reckon_error** error);
RECKON_API reckon_status reckon_evaluate_json(reckon_evaluator* evaluator, const char* text,
                                              size_t size, reckon_value* result,
                                              reckon_error** error);
/* The text ends in a zero byte, and is valid until the next such call. `size` may be NULL. */
RECKON_API reckon_status reckon_to_json(reckon_evaluator* evaluator, reckon_value value,
                                        const char** text, size_t* size, reckon_error** error);

/* The last row's warning of that index, for the caller to free. NULL past the last one. */
RECKON_API reckon_error* reckon_evaluator_warning(const reckon_evaluator* evaluator, size_t index);

/* What Bloblang knows beside a single row; batches have the options `metadata.NAME` and `root`.
 * Each of these four holds until it is set again. None copies its argument, which must outlive the
 * evaluations. */

/* The object that each row's metadata starts as. */
RECKON_API reckon_status reckon_evaluator_set_metadata(reckon_evaluator* evaluator,
                                                       reckon_value object, reckon_error** error);
/* The document that `root` starts as, in place of the one that the option `mutate` or `root` names.
 * It needs one of those options. An absent value takes it back. */
RECKON_API reckon_status reckon_evaluator_set_root(reckon_evaluator* evaluator,
                                                   reckon_value document, reckon_error** error);
/* The row's raw bytes, for `content()`. NULL takes them back. */
RECKON_API reckon_status reckon_evaluator_set_content(reckon_evaluator* evaluator, const void* data,
                                                      size_t size, reckon_error** error);
/* Why the row has failed in an earlier step, for `error()` and `errored()`. NULL takes it back. */
RECKON_API reckon_status reckon_evaluator_set_earlier_error(reckon_evaluator* evaluator,
                                                            const char* message, size_t size,
                                                            reckon_error** error);

/* The metadata as the last row left it. */
RECKON_API reckon_value reckon_evaluator_metadata(const reckon_evaluator* evaluator);
/* Receives what Blizzard's WRITE and WRITELN print. NULL drops that text. */
RECKON_API void reckon_evaluator_set_output(reckon_evaluator* evaluator,
                                            void (*sink)(const char* text, size_t size,
                                                         void* user_data),
                                            void* user_data);
/* Asked now and then during a long row or batch, on the calling thread. Once it returns true, the
 * call ends with RECKON_ERROR_CANCELLED. NULL removes it. */
RECKON_API void reckon_evaluator_set_cancel_check(reckon_evaluator* evaluator,
                                                  bool (*should_cancel)(void* user_data),
                                                  void* user_data);

/* ---- Columns ---- */

/* A batch's result. It owns its memory. A row that is deleted, absent or failed is null. */
typedef struct reckon_column reckon_column;

/* The type of the results for batches of this schema, as the option `result_type` spells it, or
 * NULL if it depends on the rows. The text is valid until the next such call. */
RECKON_API reckon_status reckon_result_type(reckon_evaluator* evaluator,
                                            const struct ArrowSchema* schema, const char** type,
                                            reckon_error** error);
/* What is probably a mistake on batches of this schema: a field that no column matches, or a
 * comparison that the types make always false. For the caller to free; NULL past the last one. */
RECKON_API reckon_error* reckon_batch_trap(reckon_evaluator* evaluator,
                                           const struct ArrowSchema* schema, size_t index);
/* One result for each row. The input is read in place, and stays the caller's to release. A record
 * batch is a struct array; the elements of any other array are whole rows. */
RECKON_API reckon_status reckon_evaluate_batch(reckon_evaluator* evaluator,
                                               const struct ArrowSchema* schema,
                                               const struct ArrowArray* array,
                                               const reckon_options* options,
                                               reckon_column** column, reckon_error** error);
/* The same for all batches of a stream, which are held one at a time. */
RECKON_API reckon_status reckon_evaluate_stream(reckon_evaluator* evaluator,
                                                struct ArrowArrayStream* stream,
                                                const reckon_options* options,
                                                reckon_column** column, reckon_error** error);
/* The numbers of the rows whose result is true, as an int64 column. */
RECKON_API reckon_status reckon_filter_batch(reckon_evaluator* evaluator,
                                             const struct ArrowSchema* schema,
                                             const struct ArrowArray* array,
                                             const reckon_options* options, reckon_column** column,
                                             reckon_error** error);
RECKON_API reckon_status reckon_filter_stream(reckon_evaluator* evaluator,
                                              struct ArrowArrayStream* stream,
                                              const reckon_options* options, reckon_column** column,
                                              reckon_error** error);

RECKON_API size_t reckon_column_size(const reckon_column* column);
/* The value is valid while the column lives. */
RECKON_API reckon_status reckon_column_at(const reckon_column* column, size_t row,
                                          reckon_value* value, reckon_error** error);
/* Fills in whichever is not NULL, without copying the data. The caller releases each; they may
 * outlive the column. */
RECKON_API reckon_status reckon_column_export(const reckon_column* column,
                                              struct ArrowSchema* schema, struct ArrowArray* array,
                                              reckon_error** error);
/* Rows of the input, in order; `count` receives how many. Valid while the column lives. */
RECKON_API const size_t* reckon_column_failed_rows(const reckon_column* column, size_t* count);
RECKON_API const size_t* reckon_column_warned_rows(const reckon_column* column, size_t* count);
/* For the caller to free. NULL if there is none, or if the row is past `message_limit`. */
RECKON_API reckon_error* reckon_column_error(const reckon_column* column, size_t row);
RECKON_API reckon_error* reckon_column_warning(const reckon_column* column, size_t row,
                                               size_t index);
RECKON_API void reckon_column_free(reckon_column* column);

/* ---- Streams of results ---- */

/* Results that are computed batch by batch, as they are asked for. All have one type: the option
 * `result_type`, or else the one that the schema settles, or else that of the first results. */
typedef struct reckon_results reckon_results;

/* Takes the stream over, and marks the caller's struct released. The results have scratch state of
 * their own, with the evaluator's program and its present output and cancel check. */
RECKON_API reckon_status reckon_results_new(const reckon_evaluator* evaluator,
                                            struct ArrowArrayStream* stream,
                                            const reckon_options* options, reckon_results** results,
                                            reckon_error** error);
/* The column for the next batch, or NULL at the end. Rows that fail or warn are numbered from the
 * start of the stream. */
RECKON_API reckon_status reckon_results_next(reckon_results* results, reckon_column** column,
                                             reckon_error** error);
/* Fills in an Arrow stream of the results that have not been read. The caller releases it; it may
 * outlive `results`. Structs go as record batches, so a null row has null in each field. */
RECKON_API reckon_status reckon_results_export(reckon_results* results,
                                               struct ArrowArrayStream* stream,
                                               reckon_error** error);
RECKON_API void reckon_results_free(reckon_results* results);

/* ---- Files ---- */

typedef enum reckon_file_mode {
  RECKON_FILE_RESULTS = 0, /* Writes the result of each row. */
  RECKON_FILE_SET = 1,     /* Keeps each row, with the result in the option `target`'s field. */
  RECKON_FILE_WHERE = 2    /* Keeps the rows whose result is true. */
} reckon_file_mode;

/* A failed row or a warning. `place` is "FILE:LINE", "FILE" or empty. It may be called from any
 * thread, but never from two at once. */
typedef void (*reckon_message_function)(bool is_error, const char* place, const char* text,
                                        void* user_data);

/* Runs the program on a file as `reckon run` does, with the formats guessed. The output appears
 * whole or not at all. Failed rows are counted, and do not fail the call. A file that cannot be
 * read or written gives RECKON_ERROR_OTHER. `on_message` and `failed_rows` may be NULL. */
RECKON_API reckon_status reckon_run_file(const reckon_program* program, reckon_file_mode mode,
                                         const char* input, const char* output,
                                         reckon_message_function on_message, void* user_data,
                                         size_t* failed_rows, reckon_error** error);

#ifdef __cplusplus
}
#endif

#endif
