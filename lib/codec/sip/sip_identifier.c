/* The call, incident and source identifiers in Call-Info. */
#include "codec/sip/sip_write.h"

/* The ETSI purposes of the incident and source identifiers, and the latter's URN, are unverified:
 * see docs/messages.md. */
static const struct {
  const char *word; /* in a URN; in any letter case it also ends a purpose */
  const char *etsi_purpose, *nena_purpose;
} spellings[] = {
    [NGI_CALL_IDENTIFIER] = {"callid", "EmergencyCallData.CallId", "emergency-CallId"},
    [NGI_INCIDENT_IDENTIFIER] = {"incidentid", "EmergencyCallData.IncidentId",
                                 "emergency-IncidentId"},
    [NGI_SOURCE_IDENTIFIER] = {"sourceid", "EmergencyCallData.SourceId", "emergency-source"},
};

static const char *const urn_starts[] = {"urn:emergency:", "urn:nena:", "urn:dec112:", NULL};
static const char *const uid[] = {"uid:", NULL};
static const char *const purpose_starts[] = {"EmergencyCallData.", "emergency-", "nena-", "dec112-",
                                             NULL};

static bool take_start(ngi_slice *text, const char *const *starts) {
  while (*starts && !ngi_starts_nocase(*text, *starts))
    starts++;
  if (*starts)
    *text = ngi_slice_from(*text, strlen(*starts));
  return *starts != NULL;
}

static ngi_identifier by_word(ngi_slice word) {
  for (size_t kind = NGI_CALL_IDENTIFIER; kind < NGI_COUNT(spellings); kind++)
    if (ngi_slice_is_nocase(word, spellings[kind].word))
      return (ngi_identifier)kind;
  return NGI_NO_IDENTIFIER;
}

static ngi_identifier by_urn(ngi_slice uri) {
  if (!take_start(&uri, urn_starts))
    return NGI_NO_IDENTIFIER;
  (void)take_start(&uri, uid);
  return by_word((ngi_slice){uri.data, ngi_sip_find(uri, ':')});
}

static ngi_identifier by_purpose(ngi_slice purpose) {
  bool has_start = take_start(&purpose, purpose_starts);
  return has_start && ngi_slice_is_nocase(purpose, "source") ? NGI_SOURCE_IDENTIFIER
                                                             : by_word(purpose);
}

ngi_identifier ngi_identifier_read(ngi_slice value, ngi_slice *uri) {
  ngi_sip_address address;
  (void)ngi_sip_read_address(value, &address);
  if (uri)
    *uri = address.uri;
  ngi_identifier kind = by_urn(address.uri);
  return kind ? kind : by_purpose(ngi_sip_parameter(address.parameters, "purpose"));
}

ngi_slice ngi_identifier_find(const ngi_sip *sip, ngi_identifier kind) {
  ngi_sip_values values = {.sip = sip, .name = NGI_H_CALL_INFO};
  for (ngi_slice value, uri; ngi_sip_next(&values, &value);)
    if (ngi_identifier_read(value, &uri) == kind)
      return uri;
  return (ngi_slice){0};
}

void ngi_identifier_add_uri(ngi_buffer *out, ngi_identifier kind, ng112_profile profile,
                            const char *unique, const char *element) {
  bool is_urn = kind != NGI_SOURCE_IDENTIFIER || profile != NG112_PROFILE_NENA;
  if (is_urn) {
    ngi_buffer_add_text(out, "urn:emergency:uid:");
    ngi_buffer_add_text(out, spellings[kind].word);
    ngi_buffer_add_char(out, ':');
  }
  ngi_sip_add_clean(out, ngi_slice_of(unique));
  ngi_buffer_add_char(out, is_urn ? ':' : '@');
  ngi_sip_add_clean(out, ngi_slice_of(element));
}

const char *ngi_identifier_purpose(ngi_identifier kind, ng112_profile profile) {
  return profile == NG112_PROFILE_NENA ? spellings[kind].nena_purpose
                                       : spellings[kind].etsi_purpose;
}
