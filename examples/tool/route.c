/* ng112 route. The URI stands alone on the first line, for scripts. */
#include "tool/tool.h"

#include <stdlib.h>

#include "common/log.h"

enum { MAX_LISTED = 20 };

static const char *reason(const ng112_location *location, const ng112_match *match) {
  if (match->by_civic)
    return location->shape
               ? "the shape finds no area; this is the most specific one for the address"
               : "it is the most specific area for the address";
  if (match->candidate_count > 1 && match->candidates[1]->share >= match->share * (1 - 1e-6))
    return "a tie, which goes to the smaller area, then to the lower URI";
  if (location->shape->type == NG112_SHAPE_POINT)
    return "the point is in this area";
  return match->candidate_count > 1 ? "it has the largest share of the shape"
                                    : "it is the only area that the shape touches";
}

static void print_candidates(const ng112_match *match) {
  double rest = 0, covered = 0;
  for (size_t i = 0; i < match->candidate_count; i++) {
    const ng112_candidate *candidate = match->candidates[i];
    covered += candidate->share;
    if (i >= MAX_LISTED) {
      rest += candidate->share;
      continue;
    }
    printf("%c %5.1f %%  ", i ? ' ' : '*', 100 * candidate->share);
    write_escaped(stdout, candidate->area->uri);
    if (candidate->area->display_name) {
      printf("  ");
      write_escaped(stdout, candidate->area->display_name);
    }
    putchar('\n');
  }
  if (match->candidate_count > MAX_LISTED)
    printf("  %5.1f %%  %zu further areas\n", 100 * rest, match->candidate_count - MAX_LISTED);
  if (covered < 0.9995)
    printf("  %5.1f %%  no area\n", 100 * (1 - covered));
}

static void explain(tool *t, const ng112_location *location, const ng112_match *match) {
  puts(match->area->uri);
  print_field("area:", match->area->display_name);
  print_field("service:", match->area->service);
  if (match->substituted)
    print_field("warning:", "the service asked for is not offered there; this more general one is");
  print_location(t->context, location, match->by_civic);
  print_field("because:", reason(location, match));
  if (!match->by_civic)
    print_candidates(match);
}

static int look_up(tool *t, const input *in, const ng112_boundaries *set,
                   const ng112_location *location, bool *is_found) {
  ng112_match *match;
  int error = ng112_boundaries_find(t->context, set, t->service, location, &match);
  if (error)
    log_line("%s: %s", in->name, ng112_context_error(t->context));
  else
    explain(t, location, match);
  *is_found = !error;
  /* A picture helps most when nothing was found. */
  bool can_draw = match || (error == NG112_ERR_NOT_FOUND && location->shape);
  bool drawn = !t->svg || !can_draw ||
               write_svg(t, set, match && match->by_civic ? NULL : location->shape, match);
  ng112_match_free(match);
  return !error && drawn ? EXIT_SUCCESS : EXIT_FAILURE;
}

int run_route(tool *t, const input *in) {
  ng112_location location;
  if (!choose_location(in, 0, &location)) {
    input_explain_absence(in);
    log_line("%s: there is no usable location to route on", in->name);
    return EXIT_FAILURE;
  }
  ng112_boundaries *set = NULL;
  if (!t->ecrf && !(set = boundary_options_load(&t->boundaries)))
    return EXIT_FAILURE;
  /* As at an ESRP, a location that finds nothing gives way to the next. */
  int status = EXIT_FAILURE;
  bool is_found = false;
  for (size_t rank = 0; !is_found && choose_location(in, rank, &location); rank++) {
    status = set ? look_up(t, in, set, &location, &is_found) : ask_ecrf(t, in, &location);
    is_found |= status == EXIT_SUCCESS;
  }
  ng112_boundaries_free(set);
  return status;
}
