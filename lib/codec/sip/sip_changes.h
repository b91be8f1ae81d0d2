/* What an editor has noted: sip_edit.c fills it, and sip_edited.c writes it. */
#ifndef NGI_CODEC_SIP_SIP_CHANGES_H
#define NGI_CODEC_SIP_SIP_CHANGES_H

#include "codec/sip/sip_write.h"

/* A piece of an unfolded value, and what takes its place; with no data it is removed. */
typedef struct ngi_splice {
  struct ngi_splice *next;
  size_t start, end;
  ngi_slice text;
} ngi_splice;

/* A header line, old or new. */
typedef struct ngi_edited_entry {
  struct ngi_edited_entry *next;
  ngi_slice raw; /* as on the wire; the line end may be missing */
  ngi_slice name, value;
  ngi_splice *splices, *last_splice; /* in order */
  bool is_removed;
} ngi_edited_entry;

struct ngi_sip_changes {
  ngi_edited_entry top; /* stands before the first line */
  ngi_slice uri, body;
  int status;
  ngi_edited_entry old[]; /* by the message's index */
};

/* NULL if memory ran out. */
struct ngi_sip_changes *ngi_sip_changes(ngi_sip_editor *editor);
/* The first line of that name below `above`, or NULL. */
ngi_edited_entry *ngi_entry_find(const ngi_edited_entry *above, const char *name);

#endif
