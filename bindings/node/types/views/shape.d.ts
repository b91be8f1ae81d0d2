// The shapes of RFC 5491: WGS84 degrees, metres, and degrees clockwise from north.

export interface Position {
  lat: number;
  lon: number;
}

/** The last vertex repeats the first. The library closes and turns rings that it is given. */
export interface Ring {
  vertices?: Position[];
}

export interface Point extends Position {
  type: 'Point';
  altitude?: number;
}

export interface Polygon extends Ring {
  type: 'Polygon';
  altitude?: number;
  holes?: Ring[];
}

export interface Circle extends Position {
  type: 'Circle';
  radius: number;
}

export interface Ellipse extends Position {
  type: 'Ellipse';
  semiMajorAxis: number;
  semiMinorAxis: number;
  orientation: number;
}

export interface ArcBand extends Position {
  type: 'ArcBand';
  innerRadius: number;
  outerRadius: number;
  startAngle: number;
  openingAngle: number;
}

export interface Sphere extends Position {
  type: 'Sphere';
  altitude: number;
  radius: number;
}

export interface Ellipsoid extends Position {
  type: 'Ellipsoid';
  altitude: number;
  semiMajorAxis: number;
  semiMinorAxis: number;
  verticalAxis: number;
  orientation: number;
}

export interface Prism extends Ring {
  type: 'Prism';
  altitude: number;
  height: number;
  holes?: Ring[];
}

export type Shape = Point | Polygon | Circle | Ellipse | ArcBand | Sphere | Ellipsoid | Prism;
