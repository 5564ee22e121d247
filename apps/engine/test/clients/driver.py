"""Drives the server with clickhouse-driver. Arguments: the port, the port with TLS, and its certificate's file."""
import sys
from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

from clickhouse_driver import Client, errors

port, secure_port, certificate = sys.argv[1:]


def check(found, expected):
    assert found == expected, f'expected {expected!r}, found {found!r}'


def failure_of(run):
    try:
        run()
    except errors.ServerException as error:
        return error
    raise AssertionError('It did not fail')


client = Client('127.0.0.1', port=port, password='secret', settings={'insert_block_size': 2})
client.execute('''CREATE TABLE driver (id UInt32, name LowCardinality(String), day Date, at DateTime, price Decimal(9, 2),
    tags Array(Nullable(String)), pair Tuple(UInt8, String), counts Map(String, UInt8), key UUID, level Enum8('low' = 1),
    twice UInt64 DEFAULT id * 2) ORDER BY id''')
rows = [(id, 'né', date(2024, 2, 29), datetime(2024, 2, 29, 1, 2, 3), Decimal('1.25'), ['a', None], (1, 'b'), {'c': 2},
         UUID(int=id), 'low') for id in range(5)]
check(client.execute('INSERT INTO driver (* EXCEPT twice) VALUES', rows), 5)
check(client.execute('SELECT * FROM driver ORDER BY id'), [(*row, row[0] * 2) for row in rows])
check(client.last_query.progress.rows, 5)

check(client.execute('SELECT id FROM driver ORDER BY id LIMIT 2 FORMAT JSON'), [(0,), (1,)])
check(client.last_query.profile_info.rows_before_limit, 5)
check(client.execute('SELECT id % 2 AS odd, count() FROM driver GROUP BY odd WITH TOTALS ORDER BY odd', settings={'extremes': 1}),
      [(0, 3), (1, 2), (0, 5), (0, 2), (1, 3)])
wanted = {'name': 'wanted', 'structure': [('id', 'UInt32')], 'data': [{'id': 1}, {'id': 3}]}
empty = {'name': 'empty', 'structure': [('id', 'UInt32')], 'data': []}
check(client.execute('SELECT sum(id) FROM driver WHERE id IN wanted AND id NOT IN empty', external_tables=[wanted, empty]), [(4,)])

client.execute('CREATE TEMPORARY TABLE scratch (id UInt8)')
client.execute('INSERT INTO scratch VALUES', [])
check(client.execute('SELECT count() FROM scratch'), [(0,)])

endless = client.execute_iter('SELECT number FROM system.numbers')
check(next(endless), (0,))
client.cancel()
check(client.execute('SELECT count() FROM system.processes'), [(1,)])

error = failure_of(lambda: client.execute('INSERT INTO missing VALUES', [(1,)]))
check((error.code, error.message.split('. ')[0]), (60, 'DB::Exception: Table default.missing does not exist'))
check(failure_of(lambda: Client('127.0.0.1', port=port).execute('SELECT 1')).code, 516)

secure = Client('127.0.0.1', port=secure_port, password='secret', database='system', secure=True, ca_certs=certificate)
check(secure.execute('SELECT currentDatabase()'), [('system',)])
print('done')
