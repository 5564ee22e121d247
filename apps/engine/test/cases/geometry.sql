-- case: Shapes go to and from WKT and WKB.
CREATE TABLE t (id UInt8, shape Geometry) ORDER BY id;
INSERT INTO t SELECT rowNumberInAllBlocks(), readWKT(arrayJoin(['point ( 1e2  -2.5 )', 'LINESTRING(1 2,3 4)', 'POLYGON((0 0,0 1,1 1,0 0),(0.1 0.2,0.3 0.4,0.1 0.2))', 'MULTILINESTRING((1 2,3 4),(5 6,7 8))', 'MULTIPOLYGON(((0 0,1 0,1 1)))', 'LINESTRING EMPTY', 'POLYGON EMPTY', 'multipolygon empty']));
INSERT INTO t VALUES (9, NULL);
SELECT variantType(shape) AS type, shape, wkt(shape), hex(wkb(shape)) AS binary, flipCoordinates(shape) AS flipped FROM t ORDER BY id;
--: type Enum8(\'None\' = -1, \'LineString\' = 0, \'MultiLineString\' = 1, \'MultiPolygon\' = 2, \'Point\' = 3, \'Polygon\' = 4, \'Ring\' = 5) | shape Geometry | wkt(shape) Nullable(String) | binary Nullable(String) | flipped Variant(LineString, MultiLineString, MultiPolygon, Point, Polygon, Ring)
--> Point | (100,-2.5) | POINT(100 -2.5) | 0101000000000000000000594000000000000004C0 | (-2.5,100)
--> LineString | [(1,2),(3,4)] | LINESTRING(1 2,3 4) | 010200000002000000000000000000F03F000000000000004000000000000008400000000000001040 | [(2,1),(4,3)]
--> Polygon | [[(0,0),(0,1),(1,1),(0,0)],[(0.1,0.2),(0.3,0.4),(0.1,0.2)]] | POLYGON((0 0,0 1,1 1,0 0),(0.1 0.2,0.3 0.4,0.1 0.2)) | 01030000000200000004000000000000000000000000000000000000000000000000000000000000000000F03F000000000000F03F000000000000F03F00000000000000000000000000000000030000009A9999999999B93F9A9999999999C93F333333333333D33F9A9999999999D93F9A9999999999B93F9A9999999999C93F | [[(0,0),(1,0),(1,1),(0,0)],[(0.2,0.1),(0.4,0.3),(0.2,0.1)]]
--> MultiLineString | [[(1,2),(3,4)],[(5,6),(7,8)]] | MULTILINESTRING((1 2,3 4),(5 6,7 8)) | 010500000002000000010200000002000000000000000000F03F000000000000004000000000000008400000000000001040010200000002000000000000000000144000000000000018400000000000001C400000000000002040 | [[(2,1),(4,3)],[(6,5),(8,7)]]
--> MultiPolygon | [[[(0,0),(1,0),(1,1)]]] | MULTIPOLYGON(((0 0,1 0,1 1,0 0))) | 0106000000010000000103000000010000000300000000000000000000000000000000000000000000000000F03F0000000000000000000000000000F03F000000000000F03F | [[[(0,0),(0,1),(1,1)]]]
--> LineString | [] | LINESTRING() | 010200000000000000 | []
--> Polygon | [[]] | POLYGON() | 01030000000100000000000000 | [[]]
--> MultiPolygon | [] | MULTIPOLYGON() | 010600000000000000 | []
--> None | \N | \N | \N | \N
SELECT readWKB(assumeNotNull(wkb(shape))) AS again, [shape]::Dynamic AS any FROM t WHERE id < 9 ORDER BY id;
--: again Geometry | any Dynamic
--> (100,-2.5) | [(100,-2.5)]
--> [(1,2),(3,4)] | [[(1,2),(3,4)]]
--> [[(0,0),(0,1),(1,1),(0,0)],[(0.1,0.2),(0.3,0.4),(0.1,0.2)]] | [[[(0,0),(0,1),(1,1),(0,0)],[(0.1,0.2),(0.3,0.4),(0.1,0.2)]]]
--> [[(1,2),(3,4)],[(5,6),(7,8)]] | [[[(1,2),(3,4)],[(5,6),(7,8)]]]
--> [[[(0,0),(1,0),(1,1)]]] | [[[[(0,0),(1,0),(1,1)]]]]
--> [] | [[]]
--> [[]] | [[[]]]
--> [] | [[]]
SELECT wkt([(0., 0.), (1., 0.), (1., 1.)]) AS a, wkt([]::Ring) AS b, wkt([]::Polygon) AS c, wkt((1e30, 0.1234567891)) AS d, wkt((1234565., 1e-5)) AS e, wkt((-0., 100000.5)) AS f;
--: a String | b String | c String | d String | e String | f String
--> POLYGON((0 0,1 0,1 1)) | POLYGON() | POLYGON() | POINT(1e+30 0.123457) | POINT(1.23456e+06 1e-05) | POINT(-0 100000)
SELECT readWKTRing('POLYGON((0 0,1 0,1 1))') AS a, readWKBPoint(unhex('00000000013FF80000000000004000000000000000')) AS b;
--: a Ring | b Point
--> [(0,0),(1,0),(1,1)] | (1.5,2)
SELECT readWKTPoint('POINT(1 2 3)');
--! CANNOT_PARSE_TEXT (6)
SELECT readWKTPoint('LINESTRING(1 2)');
--! CANNOT_PARSE_TEXT (6)
SELECT readWKT('MULTIPOINT(1 2)');
--! BAD_ARGUMENTS (36)
SELECT readWKBPoint('x');
--! BAD_ARGUMENTS (36)
SELECT readWKBPolygon(unhex('0103000000FF000000'));
--! CANNOT_READ_ALL_DATA (33)
SELECT wkb([(0., 0.)]::Ring);
--! BAD_ARGUMENTS (36)


--= t: 9 rows, digest 5f227f898cf2b5dc

-- case: Polygons have areas and perimeters.
CREATE TABLE t (id UInt8, polygon Polygon) ORDER BY id;
INSERT INTO t VALUES (1, [[(0, 0), (0, 10), (10, 10), (10, 0), (0, 0)], [(1, 1), (2, 1), (2, 2), (1, 2), (1, 1)]]), (2, [[(1, 1), (10, 2), (10, 10), (1, 10)]]), (3, [[(1, 1), (2, 5), (7, 3)]]),
  (4, [[(170, 10), (170, 20), (-170, 20), (-170, 10), (170, 10)]]), (5, [[(10, 80), (130, 80), (-110, 80), (10, 80)]]), (6, []);
SELECT polygonAreaCartesian(polygon) AS a, round(polygonPerimeterCartesian(polygon), 9) AS b, round(polygonAreaSpherical(polygon), 9) AS c, round(polygonPerimeterSpherical([polygon]::MultiPolygon), 9) AS d, id < 6 AND pointInPolygon((5, 5), polygon) AS e FROM t ORDER BY id;
--: a Float64 | b Float64 | c Float64 | d Float64 | e UInt8
--> 99 | 44 | 0.03007764 | 0.765273435 | 1
--> -85.5 | 26.055385138 | -0.023210622 | 0.452305465 | 1
--> 0 | 9.508270433 | 0 | 0.165742336 | 0
--> -3400 | 700 | 0.059250261 | 1.02059307 | 0
--> 0 | 480 | -0.039924945 | 0.905738452 | 0
--> 0 | 0 | 0 | 0 | 0
SELECT areaCartesian(shape) AS a, perimeterCartesian(shape) AS b FROM (SELECT arrayJoin([readWKT('POLYGON((0 0,0 3,4 0,0 0))'), readWKT('LINESTRING(0 0,3 4)'), readWKT('POINT(1 1)'), NULL]) AS shape);
--: a Float64 | b Float64
--> 6 | 12
--> 0 | 0
--> 0 | 0
--> 0 | 0
SELECT polygonAreaCartesian((1., 2.));
--! ILLEGAL_TYPE_OF_ARGUMENT (43)


--= t: 6 rows, digest 366b2c6aa685eabf
