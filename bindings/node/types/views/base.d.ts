// The parts that many JSON views share. Members that are absent, zero or false are left out.

/** RFC 3339, such as "2026-01-31T12:00:00Z". */
export type Time = string;

/** An unknown XML element, as text that declares its own namespaces. */
export type Extension = string;

/** An unknown XML attribute. */
export interface Attribute {
  ns?: string;
  name?: string;
  value?: string;
}

/** Text for people. */
export interface Text {
  lang?: string;
  text?: string;
}
