/* Embedding reckon in C: a row, JSON text, an error and an Arrow batch. */
#include <reckon/reckon.h>
#include <stdio.h>
#include <string.h>

static reckon_status one_row(reckon_evaluator* evaluator, reckon_error** error) {
  const reckon_value row[] = {reckon_double(9.5), reckon_int(3)};
  reckon_value result;
  double total;
  const reckon_status status = reckon_evaluate(evaluator, row, 2, &result, error);
  if (status == RECKON_OK && reckon_as_double(result, &total) == RECKON_OK) {
    printf("total: %g\n", total);
  }
  return status;
}

static void json_row(reckon_evaluator* evaluator, const char* text) {
  reckon_value result;
  reckon_error* error;
  const char* json;
  if (reckon_evaluate_json(evaluator, text, strlen(text), &result, &error) ||
      reckon_to_json(evaluator, result, &json, NULL, &error)) {
    printf("failed at column %zu\n", reckon_error_span(error).column);
    reckon_error_free(error);
  } else {
    printf("json: %s\n", json);
  }
}

/* A batch usually comes from a library. These structs own nothing, so releasing only marks them. */
static void release_schema(struct ArrowSchema* schema) { schema->release = NULL; }
static void release_array(struct ArrowArray* array) { array->release = NULL; }

static reckon_status batch(reckon_evaluator* evaluator, reckon_error** error) {
  const double prices[] = {9.5, 2.0};
  const int32_t quantities[] = {3, 4};

  struct ArrowSchema price_type = {.format = "g", .name = "price", .release = release_schema};
  struct ArrowSchema qty_type = {.format = "i", .name = "qty", .release = release_schema};
  struct ArrowSchema* types[] = {&price_type, &qty_type};
  const struct ArrowSchema schema = {
      .format = "+s", .n_children = 2, .children = types, .release = release_schema};

  const void* price_buffers[] = {NULL, prices}; /* no bitmap of nulls, then the values */
  const void* qty_buffers[] = {NULL, quantities};
  const void* no_nulls[] = {NULL};
  struct ArrowArray price = {
      .length = 2, .n_buffers = 2, .buffers = price_buffers, .release = release_array};
  struct ArrowArray qty = {
      .length = 2, .n_buffers = 2, .buffers = qty_buffers, .release = release_array};
  struct ArrowArray* columns[] = {&price, &qty};
  const struct ArrowArray rows = {.length = 2,
                                  .n_buffers = 1,
                                  .buffers = no_nulls,
                                  .n_children = 2,
                                  .children = columns,
                                  .release = release_array};

  reckon_column* column;
  struct ArrowArray result;
  reckon_status status = reckon_evaluate_batch(evaluator, &schema, &rows, NULL, &column, error);
  if (status == RECKON_OK) {
    status = reckon_column_export(column, NULL, &result, error);
    reckon_column_free(column); /* the exported array lives on */
  }
  if (status == RECKON_OK) {
    const double* totals = (const double*)result.buffers[1] + result.offset;
    printf("totals: %g %g\n", totals[0], totals[1]);
    result.release(&result);
  }
  return status;
}

int main(void) {
  const char* source = "this.price * this.qty";
  reckon_program* program = NULL;
  reckon_evaluator* evaluator = NULL;
  reckon_error* error = NULL;
  const bool failed = reckon_compile(source, strlen(source), NULL, &program, &error) ||
                      reckon_evaluator_new(program, &evaluator, &error) ||
                      one_row(evaluator, &error) || batch(evaluator, &error);
  if (failed) {
    fprintf(stderr, "%s\n", reckon_error_report(error));
  } else {
    json_row(evaluator, "{\"price\": 1.25, \"qty\": 2}");
    json_row(evaluator, "{\"price\": 1.25, \"qty\": \"two\"}");
  }
  reckon_error_free(error);
  reckon_evaluator_free(evaluator);
  reckon_program_free(program);
  return failed;
}
