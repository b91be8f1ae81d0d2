/* RFC 5962. A bad speed or heading is left out with a warning: the position is still good. */
#include "codec/pidf/pidf.h"

#include <math.h>

#include "base/number.h"

/* The RFC fixes the units, so a number in any other must not pass for one in those. */
static ngi_slice text_in_unit(ngi_report *report, const ngi_xml *element, const char *unit) {
  ngi_slice uom = ngi_xml_get(element, "uom");
  if (!uom.len)
    return ngi_leaf_text(report, element);
  bool is_right = ngi_slice_is(uom, unit);
  ngi_warn(report, element->line, "<%s> should have no unit, but has \"%.*s\"%s",
           element->name.local, NGI_QUOTE(uom), is_right ? "" : "; left out");
  return is_right ? ngi_leaf_text(report, element) : ngi_slice_of(NULL);
}

static void read_direction(ngi_report *report, const ngi_xml *element, double *bearing,
                           int32_t *has_bearing, double *elevation, int32_t *has_elevation) {
  ngi_slice text = text_in_unit(report, element, "urn:ogc:def:uom:EPSG::9102"), rest = text;
  ngi_slice first = ngi_next_word(&rest), second = ngi_next_word(&rest);
  double values[2] = {0, 0};
  if (!text.len)
    return;
  if (!ngi_number_parse(first, &values[0]) || ngi_trim(rest).len ||
      (second.len && (!ngi_number_parse(second, &values[1]) || fabs(values[1]) > 90))) {
    ngi_warn(report, element->line, "<%s> \"%.*s\" is not one or two angles; left out",
             element->name.local, NGI_QUOTE(text));
    return;
  }
  *bearing = values[0];
  *has_bearing = 1;
  *elevation = values[1];
  *has_elevation = second.len > 0;
}

static void write_numbers(ngi_encoder *encoder, const char *name, int32_t count, double first,
                          double second) {
  if (!count)
    return;
  ngi_xml_open(&encoder->xml, NGI_NS_DYNAMIC, name);
  ngi_xml_raw(&encoder->xml, ngi_number_format(first).text);
  if (count == 2) {
    ngi_xml_raw(&encoder->xml, " ");
    ngi_xml_raw(&encoder->xml, ngi_number_format(second).text);
  }
  ngi_xml_close(&encoder->xml, NGI_NS_DYNAMIC, name);
}

static bool read_orientation(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_dynamic *d = object;
  read_direction(report, element, &d->orientation, &d->has_orientation, &d->orientation_elevation,
                 &d->has_orientation_elevation);
  return true;
}

static void write_orientation(ngi_encoder *encoder, const void *object) {
  const ng112_dynamic *d = object;
  write_numbers(encoder, "orientation", d->has_orientation + d->has_orientation_elevation,
                d->orientation, d->orientation_elevation);
}

static bool read_heading(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_dynamic *d = object;
  read_direction(report, element, &d->heading, &d->has_heading, &d->heading_elevation,
                 &d->has_heading_elevation);
  return true;
}

static void write_heading(ngi_encoder *encoder, const void *object) {
  const ng112_dynamic *d = object;
  write_numbers(encoder, "heading", d->has_heading + d->has_heading_elevation, d->heading,
                d->heading_elevation);
}

static bool read_speed(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_dynamic *d = object;
  ngi_slice text = text_in_unit(report, element, "m/s");
  double speed;
  if (ngi_number_parse(text, &speed) && speed >= 0) {
    d->speed = speed;
    d->has_speed = 1;
  } else if (text.len) {
    ngi_warn(report, element->line, "<speed> \"%.*s\" is not a speed; left out", NGI_QUOTE(text));
  }
  return true;
}

static void write_speed(ngi_encoder *encoder, const void *object) {
  const ng112_dynamic *d = object;
  write_numbers(encoder, "speed", d->has_speed, d->speed, 0);
}

static bool finish(ngi_report *report, uint32_t line, void *object) {
  const ng112_dynamic *d = object;
  if (d->speed < 0)
    return ngi_reject(report, NG112_ERR_INVALID, line, "the speed is negative");
  if (fabs(d->heading_elevation) > 90 || fabs(d->orientation_elevation) > 90)
    return ngi_reject(report, NG112_ERR_INVALID, line, "an elevation is not from -90 to 90");
  return (d->has_heading >= d->has_heading_elevation &&
          d->has_orientation >= d->has_orientation_elevation) ||
         ngi_reject(report, NG112_ERR_INVALID, line, "an elevation needs its horizontal angle");
}

static const ngi_custom orientation_xml = {read_orientation, write_orientation};
static const ngi_custom speed_xml = {read_speed, write_speed};
static const ngi_custom heading_xml = {read_heading, write_heading};

#define NUMBER(name, member) \
  { name, NULL, NGI_NUMBER, NGI_AT_WITH(ng112_dynamic, member, has_##member) }

static const ngi_field fields[] = {
    NUMBER("speed", speed),
    NUMBER("heading", heading),
    NUMBER("headingElevation", heading_elevation),
    NUMBER("orientation", orientation),
    NUMBER("orientationElevation", orientation_elevation),
    {NULL, "orientation", NGI_CUSTOM, .custom = &orientation_xml},
    {NULL, "speed", NGI_CUSTOM, .custom = &speed_xml},
    {NULL, "heading", NGI_CUSTOM, .custom = &heading_xml},
    NGI_EXTENSIONS(ng112_dynamic),
    NGI_ATTRIBUTES(ng112_dynamic, NGI_QUALIFIED),
};

const ngi_record ngi_dynamic_record = {
    "Dynamic",          NGI_NS_DYNAMIC,   sizeof(ng112_dynamic),
    NGI_FIELDS(fields), .finish = finish, NGI_RESERVED(ng112_dynamic)};
