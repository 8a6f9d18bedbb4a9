"""The floor: a mutual-TLS server that inserts each file into PostgreSQL, and does nothing else.

    python bare_intake.py KEYS DATABASE_URL

It prints its port. It has the intake's own certificates, framing and way of storing bytes.
"""

import asyncio
import ssl
import sys

import asyncpg

TABLE = """
CREATE TABLE IF NOT EXISTS public.bare (id bigint GENERATED ALWAYS AS IDENTITY, content bytea);
CALL platform.shared_store_quickly('public.bare', 'content')
"""
INSERT = "INSERT INTO bare (content) VALUES ($1) RETURNING clock_timestamp()"


async def main(keys, url):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(f"{keys}/server.pem")
    context.load_verify_locations(f"{keys}/ca.pem")
    context.verify_mode, context.num_tickets = ssl.CERT_REQUIRED, 0

    async def keep(_connection):
        pass

    pool = await asyncpg.create_pool(url, min_size=10, max_size=10, reset=keep)
    await pool.execute(TABLE)

    async def take(reader, writer):
        content = await reader.readexactly(int((await reader.readline()).split()[1]))
        stamp = await pool.fetchval(INSERT, content)
        writer.write(b'{"receipt": {"received_at": "%b"}}\n' % stamp.isoformat().encode())
        writer.close()

    server = await asyncio.start_server(take, "127.0.0.1", 0, ssl=context, backlog=2048)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


asyncio.run(main(*sys.argv[1:]))
