// The names that other SQL dialects have for ClickHouse's types. They match in any case.
const ALIASES: Readonly<Record<string, string>> = {
  Int8: 'TINYINT, INT1, BYTE, TINYINT SIGNED, INT1 SIGNED',
  Int16: 'SMALLINT, SMALLINT SIGNED',
  Int32: 'INT, INTEGER, MEDIUMINT, INT SIGNED, INTEGER SIGNED, MEDIUMINT SIGNED',
  Int64: 'BIGINT, SIGNED, BIGINT SIGNED',
  UInt8: 'TINYINT UNSIGNED, INT1 UNSIGNED',
  UInt16: 'SMALLINT UNSIGNED, YEAR',
  UInt32: 'INT UNSIGNED, INTEGER UNSIGNED, MEDIUMINT UNSIGNED',
  UInt64: 'BIGINT UNSIGNED, UNSIGNED, BIT, SET',
  Float32: 'FLOAT, REAL, SINGLE',
  Float64: 'DOUBLE, DOUBLE PRECISION',
  Bool: 'BOOL, BOOLEAN',
  Decimal: 'DECIMAL, DEC, NUMERIC, FIXED',
  Decimal32: 'DECIMAL32',
  Decimal64: 'DECIMAL64',
  Decimal128: 'DECIMAL128',
  Decimal256: 'DECIMAL256',
  Date: 'DATE',
  Date32: 'DATE32',
  DateTime: 'DATETIME, DATETIME32, TIMESTAMP',
  DateTime64: 'DATETIME64',
  Time: 'TIME',
  Time64: 'TIME64',
  Geometry: 'GEOMETRY',
  Enum: 'ENUM',
  FixedString: 'BINARY',
  IPv4: 'INET4',
  IPv6: 'INET6',
  JSON: 'JSON',
  String: `TEXT, TINYTEXT, MEDIUMTEXT, LONGTEXT, BLOB, TINYBLOB, MEDIUMBLOB, LONGBLOB, CLOB, BYTEA, CHAR, NCHAR, CHARACTER,
    VARCHAR, VARCHAR2, NVARCHAR, VARBINARY, CHAR VARYING, CHARACTER VARYING, NCHAR VARYING, BINARY VARYING, NATIONAL CHAR,
    NATIONAL CHARACTER, NATIONAL CHAR VARYING, NATIONAL CHARACTER VARYING, CHAR LARGE OBJECT, CHARACTER LARGE OBJECT,
    NCHAR LARGE OBJECT, BINARY LARGE OBJECT, NATIONAL CHARACTER LARGE OBJECT`,
};

export const FAMILY_BY_ALIAS: ReadonlyMap<string, string> = new Map(
  Object.entries(ALIASES).flatMap(([family, aliases]) =>
    aliases.split(/,\s+/).map((alias) => [alias, family] as const),
  ),
);

export function resolveAlias(family: string): string {
  return FAMILY_BY_ALIAS.get(family.toUpperCase()) ?? family;
}

/** The geometry types, which are other types under another name. */
export const GEOMETRY_TYPES: Readonly<Record<string, string>> = {
  Point: 'Tuple(Float64, Float64)',
  Ring: 'Array(Point)',
  LineString: 'Array(Point)',
  MultiLineString: 'Array(LineString)',
  Polygon: 'Array(Ring)',
  MultiPolygon: 'Array(Polygon)',
  Geometry: 'Variant(LineString, MultiLineString, MultiPolygon, Point, Polygon, Ring)',
};
