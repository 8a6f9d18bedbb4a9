"""Puts every service's routes behind one address."""

from importlib.metadata import version

from fastapi import FastAPI, Request
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ventanilla.errors import VentanillaError
from ventanilla_filings import routes as filings_routes
from ventanilla_filings.receiving import Receiver
from ventanilla_intake import refusals
from ventanilla_intake import routes as intake_routes
from ventanilla_intake.counter import Counter
from ventanilla_ledger import routes as ledger_routes
from ventanilla_ledger.judging import rehearse
from ventanilla_platform import health
from ventanilla_platform.access import Caller
from ventanilla_platform.api import address_of
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.shared import registry
from ventanilla_prices import routes as prices_routes
from ventanilla_prices.analyst import Analyst
from ventanilla_registry import routes as registry_routes
from ventanilla_web import operations, problems

_DESCRIPTION = """
The filing counter of an electricity market. Press **Authorize** and paste the content of the file
`token` in your credentials folder. Messages come in Spanish or English, by `Accept-Language`.

La ventanilla de un mercado eléctrico. Pulse **Authorize** y pegue el contenido del archivo `token`
de su carpeta de credenciales. Los mensajes llegan en español o inglés, según `Accept-Language`.
"""


def create_app(runtime: Runtime, counter: Counter) -> FastAPI:
    app = FastAPIOffline(
        title="Ventanilla",
        version=version("ventanilla"),
        description=_DESCRIPTION,
        redoc_url=None,
        responses=problems.RESPONSES,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.runtime = runtime
    app.state.counter = counter
    app.state.receiver = Receiver(runtime)
    app.state.analyst = Analyst(runtime)
    app.state.rehearse = rehearse
    app.state.authenticate = _authenticate
    for routes in (
        intake_routes,
        ledger_routes,
        operations,
        filings_routes,
        prices_routes,
        registry_routes,
        health,
    ):
        app.include_router(routes.router)
    app.add_api_route("/", lambda: RedirectResponse("/docs"), include_in_schema=False)
    app.add_middleware(_Confidential)
    problems.install(app)
    return app


async def _authenticate(request: Request, token: str) -> Caller:
    runtime: Runtime = request.app.state.runtime
    try:
        async with runtime.database.connection() as connection:
            return await registry.authenticate(connection, token=token)
    except VentanillaError as error:
        if error.problem in (registry.EXPIRED, registry.REVOKED):
            await refusals.record(runtime.database, error, address_of(request))
        raise


class _Confidential:
    """No cache may keep an answer, and no browser may take a user's file for a page."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start" and scope["path"].startswith("/v1/"):
                headers = MutableHeaders(scope=message)
                headers["Cache-Control"] = "no-store"
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        await self.app(scope, receive, send_with_headers)
