"""Drives the server with clickhouse-connect. Arguments: the port, the port with TLS, and its certificate's file."""
import sys
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import clickhouse_connect
import lz4.frame
import urllib3
from clickhouse_connect.driver.exceptions import DatabaseError
from clickhouse_connect.driver.external import ExternalData

port, secure_port, certificate = sys.argv[1:]


def check(found, expected):
    assert found == expected, f'expected {expected!r}, found {found!r}'[:1000]


def connect(**options):
    return clickhouse_connect.get_client(**{'host': '127.0.0.1', 'port': port, 'password': 'secret', **options})


client = connect()
assert client.protocol_version > 0
client.command('''CREATE TABLE connect (id UInt32, name LowCardinality(String), at DateTime('Asia/Tokyo'),
    price Decimal(9, 2), tags Array(Nullable(String)), counts Map(String, UInt8), extra JSON) ORDER BY id''')
at = datetime(2024, 2, 29, 1, 2, 3, tzinfo=ZoneInfo('Asia/Tokyo'))
rows = [(id, 'né', at, Decimal('1.25'), ['a' * (id % 50), None], {'c': 2}, {'a': id}) for id in range(4000)]
for compress in [True, 'lz4', 'zstd', 'gzip', False]:
    each = connect(compress=compress)
    each.command('TRUNCATE TABLE connect')
    check(each.insert('connect', rows).written_rows, len(rows))
    check(each.query('SELECT * FROM connect ORDER BY id').result_rows, rows)

check(client.query('SELECT at FROM connect LIMIT 1').first_row[0].hour, 1)
check(client.query('SELECT id FROM connect WHERE 0').result_rows, [])
check(client.query('SELECT {text:String}, {ids:Array(UInt8)}', {'text': "a'\\\n", 'ids': [1]}).first_row, ("a'\\\n", [1]))
wanted = ExternalData(file_name='wanted', data=b'1\n3\n', fmt='CSV', structure='id UInt32')
check(client.query('SELECT sum(id) FROM connect WHERE id IN wanted', external_data=wanted).first_row, (4,))
try:
    client.query('SELECT * FROM missing')
    raise AssertionError('It did not fail')
except DatabaseError as error:
    assert "Unknown table expression identifier 'missing'" in str(error), error


def post(body):
    headers = {'Content-Encoding': 'lz4', 'X-ClickHouse-Key': 'secret'}
    return urllib3.request('POST', f'http://127.0.0.1:{port}/', body=body, headers=headers).data


query = f"SELECT length('{'abc' * 100000}')".encode()
frame = lz4.frame.compress(query, content_checksum=True, block_checksum=True, block_linked=True)
check(post(frame), b'300000\n')
for damaged in [frame[:-1] + bytes([frame[-1] ^ 1]), frame[:30] + b'x' + frame[31:], frame[:-4]]:
    assert b'CANNOT_DECOMPRESS' in post(damaged)

check(connect(port=secure_port, secure=True, ca_cert=certificate).command('SELECT 42'), 42)
print('done')
