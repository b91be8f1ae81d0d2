/* Errors and warnings: RFC 5222 section 13, with errata 4174 and 4176. */
#include "codec/lost/lost.h"

static const ngi_variant variants[] = {
    [NG112_LOST_BAD_REQUEST] = {"badRequest", NGI_NS_LOST},
    [NG112_LOST_FORBIDDEN] = {"forbidden", NGI_NS_LOST},
    [NG112_LOST_INTERNAL_ERROR] = {"internalError", NGI_NS_LOST},
    [NG112_LOST_LOCATION_PROFILE_UNRECOGNIZED] = {"locationProfileUnrecognized", NGI_NS_LOST},
    [NG112_LOST_LOCATION_INVALID] = {"locationInvalid", NGI_NS_LOST},
    [NG112_LOST_SRS_INVALID] = {"SRSInvalid", NGI_NS_LOST},
    [NG112_LOST_LOOP] = {"loop", NGI_NS_LOST},
    [NG112_LOST_NOT_FOUND] = {"notFound", NGI_NS_LOST},
    [NG112_LOST_SERVER_ERROR] = {"serverError", NGI_NS_LOST},
    [NG112_LOST_SERVER_TIMEOUT] = {"serverTimeout", NGI_NS_LOST},
    [NG112_LOST_SERVICE_NOT_IMPLEMENTED] = {"serviceNotImplemented", NGI_NS_LOST},
    [NG112_LOST_LOCATION_VALIDATION_UNAVAILABLE] = {"locationValidationUnavailable", NGI_NS_LOST},
    [NG112_LOST_SERVICE_SUBSTITUTION] = {"serviceSubstitution", NGI_NS_LOST},
    [NG112_LOST_DEFAULT_MAPPING_RETURNED] = {"defaultMappingReturned", NGI_NS_LOST},
};

static bool is_profile_list(const char *text) {
  while (ngi_is_name_char(*text) || *text == ':' || *text == ' ')
    text++;
  return !*text;
}

static const ngi_syntax profile_list_syntax = {"a list of profile names", is_profile_list, NULL,
                                               true};

static const ngi_field problem_fields[] = {
    {"unsupportedProfiles", "unsupportedProfiles", NGI_TOKEN, NGI_ATTRIBUTE,
     NGI_AT(ng112_lost_problem, unsupported_profiles),
     .only = NGI_BIT(NG112_LOST_LOCATION_PROFILE_UNRECOGNIZED), .syntax = &profile_list_syntax},
    NGI_LOST_MESSAGE(ng112_lost_problem, 0),
    NGI_EXTENSIONS(ng112_lost_problem),
};

const ngi_record ngi_lost_problem_record = {"problem", .size = sizeof(ng112_lost_problem),
                                            NGI_FIELDS(problem_fields), NGI_VARIANTS(variants),
                                            NGI_RESERVED(ng112_lost_problem)};

bool ngi_lost_check_problems(ngi_report *report, const ng112_lost_problem *const *problems,
                             size_t count) {
  uint32_t seen = 0;
  for (size_t i = 0; i < count; i++) {
    if (seen & NGI_BIT(problems[i]->type))
      return ngi_reject(report, NG112_ERR_INVALID, 0, "<%s> may stand only once for each server",
                        variants[problems[i]->type].name);
    seen |= NGI_BIT(problems[i]->type);
  }
  return true;
}

static const void *prepare_warnings(ngi_report *report, const void *object) {
  const ng112_lost_warnings *warnings = object;
  return ngi_lost_check_problems(report, warnings->problems, warnings->problem_count) ? object
                                                                                      : NULL;
}

static const ngi_field warnings_fields[] = {
    NGI_LOST_SOURCE(ng112_lost_warnings),
    {"problems", NULL, NGI_CHOICE, NGI_LIST,
     NGI_AT_WITH(ng112_lost_warnings, problems, problem_count), .record = &ngi_lost_problem_record},
    NGI_EXTENSIONS(ng112_lost_warnings),
};

const ngi_record ngi_lost_warnings_record = {"warnings", NGI_NS_LOST, sizeof(ng112_lost_warnings),
                                             NGI_FIELDS(warnings_fields),
                                             .prepare = prepare_warnings};

const char *ng112_lost_problem_name(ng112_lost_problem_type type) {
  return ngi_variant_name(&ngi_lost_problem_record, (int32_t)type);
}
