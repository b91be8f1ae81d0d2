#include "geo/capture.h"

#include "base/number.h"

void ngi_capture_init(ngi_capture *capture, const ngi_allocator *allocator) {
  ngi_buffer empty = ngi_buffer_empty(allocator);
  *capture = (ngi_capture){.points = empty, .rings = empty, .members = empty};
}

void ngi_capture_release(ngi_capture *capture) {
  ngi_buffer_release(&capture->points);
  ngi_buffer_release(&capture->rings);
  ngi_buffer_release(&capture->members);
}

void ngi_capture_clear(ngi_capture *capture) {
  capture->points.len = capture->rings.len = capture->members.len = 0;
}

static size_t point_count(const ngi_capture *capture) {
  return capture->points.len / sizeof(ngi_point);
}

void ngi_capture_begin(ngi_capture *capture, const ngi_json *geometry) {
  capture->member = (ngi_captured){.geometry = geometry,
                                   .first_ring = capture->rings.len / sizeof(ngi_captured_ring)};
  capture->depth = 1;
  capture->numbers = 0;
  capture->ring_start = point_count(capture);
  capture->polygon_has_shell = false;
}

static void take_number(ngi_capture *capture, ngi_slice text) {
  ngi_captured *member = &capture->member;
  if (!member->position_depth)
    member->position_depth = capture->depth;
  size_t index = capture->numbers++;
  /* An altitude, or a measure after it, is of no use here and may be null. */
  member->malformed |=
      capture->depth != member->position_depth ||
      (index < 2 && !ngi_number_parse(text, index ? &capture->point.y : &capture->point.x));
}

static void end_array(ngi_capture *capture) {
  ngi_captured *member = &capture->member;
  if (capture->depth == member->position_depth) {
    member->malformed |= capture->numbers < 2;
    ngi_buffer_add(&capture->points, &capture->point, sizeof capture->point);
  } else if (capture->depth + 1 == member->position_depth &&
             point_count(capture) > capture->ring_start) {
    ngi_captured_ring ring = {capture->ring_start, point_count(capture) - capture->ring_start,
                              capture->polygon_has_shell};
    ngi_buffer_add(&capture->rings, &ring, sizeof ring);
    member->ring_count++;
    capture->ring_start = point_count(capture);
    capture->polygon_has_shell = true;
  } else if (capture->depth + 2 == member->position_depth) {
    capture->polygon_has_shell = false;
  }
  capture->numbers = 0;
  if (!--capture->depth)
    ngi_buffer_add(&capture->members, member, sizeof *member);
}

void ngi_capture_event(ngi_capture *capture, ngi_json_kind kind, ngi_slice text) {
  if (kind == NGI_JSON_END) {
    end_array(capture);
  } else if (kind == NGI_JSON_ARRAY || kind == NGI_JSON_OBJECT) {
    capture->member.malformed |= kind == NGI_JSON_OBJECT || capture->numbers;
    capture->depth++;
  } else {
    take_number(capture, text);
  }
}
