#include "codec/shape/shape.h"

#include "base/number.h"

static void write_positions(ngi_xml_writer *xml, const char *name, const ng112_shape *shape,
                            const ng112_position *positions, size_t count) {
  ngi_xml_open(xml, NGI_NS_GML, name);
  for (size_t i = 0; i < count; i++) {
    const double values[] = {positions[i].lat, positions[i].lon, shape->altitude};
    for (size_t axis = 0; axis < (shape->has_altitude ? 3U : 2U); axis++) {
      ngi_xml_raw(xml, i || axis ? " " : "");
      ngi_xml_raw(xml, ngi_number_format(values[axis]).text);
    }
  }
  ngi_xml_close(xml, NGI_NS_GML, name);
}

static void write_ring(ngi_xml_writer *xml, const char *name, const ng112_shape *shape,
                       const ng112_position *vertices, size_t count) {
  ngi_xml_open(xml, NGI_NS_GML, name);
  ngi_xml_open(xml, NGI_NS_GML, "LinearRing");
  write_positions(xml, "posList", shape, vertices, count);
  ngi_xml_close(xml, NGI_NS_GML, "LinearRing");
  ngi_xml_close(xml, NGI_NS_GML, name);
}

static void write_rings(ngi_xml_writer *xml, const ng112_shape *shape) {
  write_ring(xml, "exterior", shape, shape->vertices, shape->vertex_count);
  for (size_t i = 0; i < shape->hole_count; i++)
    write_ring(xml, "interior", shape, shape->holes[i]->vertices, shape->holes[i]->vertex_count);
}

void ngi_shape_write(ngi_encoder *encoder, const void *object) {
  const ng112_shape *shape = object;
  ngi_xml_writer *xml = &encoder->xml;
  ngi_xml_set(xml, NGI_NS_NONE, "srsName",
              shape->has_altitude ? "urn:ogc:def:crs:EPSG::4979" : "urn:ogc:def:crs:EPSG::4326");
  if (shape->type == NG112_SHAPE_POLYGON) {
    write_rings(xml, shape);
  } else if (shape->type == NG112_SHAPE_PRISM) {
    ngi_xml_open(xml, NGI_NS_SHAPE, "base");
    ngi_xml_open(xml, NGI_NS_GML, "Polygon");
    write_rings(xml, shape);
    ngi_xml_close(xml, NGI_NS_GML, "Polygon");
    ngi_xml_close(xml, NGI_NS_SHAPE, "base");
  } else {
    write_positions(xml, "pos", shape, &(ng112_position){shape->lat, shape->lon}, 1);
  }
  for (size_t i = 0; i < ngi_shape_record.field_count; i++) {
    const ngi_field *field = &ngi_shape_record.fields[i];
    if (!ngi_shape_is_measure(field) || !ngi_field_applies(field, shape->type))
      continue;
    ngi_xml_open(xml, NGI_NS_SHAPE, field->json);
    ngi_xml_set(xml, NGI_NS_NONE, "uom",
                ngi_shape_is_angle(field) ? "urn:ogc:def:uom:EPSG::9102"
                                          : "urn:ogc:def:uom:EPSG::9001");
    ngi_xml_raw(xml, ngi_number_format(NGI_MEMBER(double, shape, field->offset)).text);
    ngi_xml_close(xml, NGI_NS_SHAPE, field->json);
  }
}
