/* Holding a message, and finding its headers. */
#include "codec/sip/sip.h"
#include "codec/sip/sip_line.h"

int ngi_sip_parse(ng112_context *context, ngi_slice bytes, ngi_sip **sip) {
  int error = ngi_sip_read(context, NULL, bytes, sip);
  const ngi_sip *read = *sip;
  if (error || !read->fault || (read->view.method && read->via.host.len))
    return error;
  error = ngi_fail(context, NG112_ERR_SYNTAX, "line %u: the SIP message is malformed: %s",
                   ngi_sip_line_number(read->bytes, read->fault_offset), read->fault);
  ngi_sip_release(*sip);
  *sip = NULL;
  return error;
}

ngi_sip *ngi_sip_hold(ngi_sip *sip) {
  sip->holders++;
  return sip;
}

void ngi_sip_release(ngi_sip *sip) {
  if (!sip || --sip->holders)
    return;
  ngi_allocator allocator = sip->allocator;
  ngi_release(&allocator, sip);
}

static ngi_slice next_line(const ngi_sip *sip, ngi_sip_name name, size_t *index) {
  while (*index < sip->view.header_count) {
    size_t i = (*index)++;
    if (sip->lines[i].name == name)
      return (ngi_slice){sip->view.headers[i].value, sip->lines[i].value_len};
  }
  return (ngi_slice){0};
}

ngi_slice ngi_sip_get(const ngi_sip *sip, ngi_sip_name name) {
  size_t index = 0;
  return next_line(sip, name, &index);
}

bool ngi_sip_next(ngi_sip_values *values, ngi_slice *value) {
  while (!ngi_sip_next_value(&values->rest, value)) {
    values->rest = next_line(values->sip, values->name, &values->next_line);
    if (!values->rest.data)
      return false;
  }
  return true;
}

const char *ng112_sip_header(const ng112_sip *sip, const char *name, size_t index) {
  ng112_sip whole;
  if (!name || !ngi_copy_sized(&whole, sizeof whole, sip) || !whole.headers)
    return NULL;
  ngi_slice wanted = ngi_slice_of(name);
  for (size_t i = 0; i < whole.header_count; i++)
    if (ngi_sip_same_name(ngi_slice_of(whole.headers[i].name), wanted) && !index--)
      return whole.headers[i].value;
  return NULL;
}
