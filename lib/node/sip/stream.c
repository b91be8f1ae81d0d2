/* Cuts the bytes of connections into messages. Only an unfinished one is copied. */
#include "node/sip/stack.h"

/* All unfinished messages together may be this many times max_sip_size. */
enum { SHARED_ROOM = 256 };

typedef struct stream {
  ngi_entry entry;
  ngi_entry unfinished; /* in use while `held` has bytes, as is the timer */
  ngi_timer timer;
  ng112_node *node;
  ngi_buffer held;
  ngi_sip_framer framer;
  unsigned ping_len; /* how much of a double CRLF has come */
  bool is_broken;
} stream;

static void empty(stream *s) {
  ngi_sip_stack *stack = s->node->sip;
  if (s->held.len)
    ngi_table_remove(&stack->unfinished, &s->unfinished);
  stack->unfinished_size -= s->held.len;
  ngi_timer_stop(&s->node->timers, &s->timer);
  ngi_buffer_release(&s->held);
}

static void ask_to_close(ng112_node *node, uint64_t flow, const char *reason) {
  ngi_sip_flush(node);
  if (!node->closing && node->callbacks.sip_close)
    node->callbacks.sip_close(node->user, flow, reason);
}

/* The stream stays until the host reports its end, so that no later byte starts a message. */
static void abandon(stream *s, const char *reason) {
  empty(s);
  s->is_broken = true;
  ask_to_close(s->node, s->entry.key, reason);
}

static void on_timeout(ngi_timer *timer) {
  abandon(NGI_CONTAINER(timer, stream, timer), "a message has been unfinished for too long");
}

static int hold(stream *s, ngi_slice bytes) {
  ng112_node *node = s->node;
  bool is_start = !s->held.len;
  if (!ngi_buffer_grow(&s->held, bytes.len))
    return ngi_fail_nomem(node->context);
  ngi_buffer_add(&s->held, bytes.data, bytes.len);
  node->sip->unfinished_size += bytes.len;
  if (is_start) {
    ngi_table_add(&node->sip->unfinished, &s->unfinished, s->entry.key);
    ngi_node_after(node, &s->timer, ngi_sip_lifetime(node), on_timeout);
  }
  return 0;
}

/* RFC 5626 section 4.4.1. */
static ngi_slice skip_keep_alives(stream *s, const ngi_hop *source, ngi_slice bytes) {
  static const char ping[] = "\r\n\r\n";
  for (; bytes.len && (bytes.data[0] == '\r' || bytes.data[0] == '\n');
       bytes = ngi_slice_from(bytes, 1)) {
    s->ping_len = bytes.data[0] == ping[s->ping_len] ? s->ping_len + 1 : bytes.data[0] == '\r';
    if (ping[s->ping_len])
      continue;
    s->ping_len = 0;
    ngi_packet *pong = ngi_packet_new(s->node, (ng112_packet){.flow = source->flow,
                                                              .transport = source->transport,
                                                              .port = source->port,
                                                              .host = source->host,
                                                              .bytes = ping,
                                                              .len = 2});
    ngi_packet_send(s->node, pong);
    ngi_packet_drop(s->node, &pong);
    ngi_sip_flush(s->node);
  }
  if (bytes.len)
    s->ping_len = 0;
  return bytes;
}

/* Uses `bytes` up to the end of one message, or all of them. */
static int take_next(stream *s, ngi_input *input, ngi_slice *bytes) {
  ng112_node *node = s->node;
  size_t most = node->settings.max_sip_size, had = s->held.len, len;
  ngi_slice piece = {bytes->data, bytes->len < most - had ? bytes->len : most - had};
  int error = had ? hold(s, piece) : 0;
  ngi_slice all = had ? (ngi_slice){s->held.data, s->held.len} : piece;
  if (error || (error = ngi_sip_frame(node->context, &s->framer, all, most, &len)))
    return error;
  if (!len && all.len == most)
    return ngi_fail(node->context, NG112_ERR_LIMIT, "a message is over max_sip_size");
  *bytes = ngi_slice_from(*bytes, len ? len - had : piece.len);
  if (!len)
    return had ? 0 : hold(s, piece);
  ngi_input_take_message(input, (ngi_slice){all.data, len});
  empty(s);
  ngi_sip_flush(node);
  return 0;
}

/* The oldest give way, so that slow senders cannot shut out those who finish their messages. */
static void keep_to_shared_room(ng112_node *node) {
  ngi_sip_stack *stack = node->sip;
  while (stack->unfinished_size / SHARED_ROOM > node->settings.max_sip_size)
    abandon(NGI_CONTAINER(stack->unfinished.oldest, stream, unfinished),
            "too many messages are unfinished, and this is the oldest");
}

static stream *find(ng112_node *node, uint64_t flow) {
  ngi_entry *entry = ngi_table_find(&node->sip->streams, flow);
  return entry ? NGI_CONTAINER(entry, stream, entry) : NULL;
}

static stream *add(ng112_node *node, uint64_t flow) {
  stream *s = ngi_alloc(&node->context->allocator, 1, sizeof *s);
  if (s) {
    s->node = node;
    s->held = ngi_buffer_empty(&node->context->allocator);
    ngi_table_add(&node->sip->streams, &s->entry, flow);
  }
  return s;
}

void ngi_stream_feed(ngi_input *input, ngi_slice bytes) {
  ng112_node *node = input->node;
  stream *s = find(node, input->source.flow);
  if (!s && !(s = add(node, input->source.flow))) {
    ngi_input_note(input, ngi_fail_nomem(node->context));
    ask_to_close(node, input->source.flow, input->reason);
    return;
  }
  if (s->is_broken)
    ngi_input_note(input, ngi_fail(node->context, NG112_ERR_SYNTAX,
                                   "this connection cannot be read on; close it"));
  while (!s->is_broken) {
    if (!s->held.len)
      bytes = skip_keep_alives(s, &input->source, bytes);
    if (!bytes.len || node->closing)
      break;
    int error = take_next(s, input, &bytes);
    if (error) {
      input->error = 0; /* This outweighs what was wrong with a single message. */
      ngi_input_note(input, error);
      abandon(s, input->reason);
    }
  }
  keep_to_shared_room(node);
}

void ngi_stream_forget(ng112_node *node, uint64_t flow) {
  stream *s = find(node, flow);
  if (!s)
    return;
  empty(s);
  ngi_table_remove(&node->sip->streams, &s->entry);
  ngi_release(&node->context->allocator, s);
}

void ngi_streams_free(ng112_node *node) {
  ngi_sip_stack *stack = node->sip;
  for (ngi_entry *entry = stack->streams.oldest, *next; entry; entry = next) {
    next = entry->newer;
    stream *s = NGI_CONTAINER(entry, stream, entry);
    ngi_buffer_release(&s->held);
    ngi_release(&node->context->allocator, s);
  }
  ngi_table_release(&stack->streams);
  ngi_table_release(&stack->unfinished);
}
