"""Puts every service's routes, and the console, behind one address."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from ventanilla_filings import routes as filings_routes
from ventanilla_filings.receiving import Receiver
from ventanilla_intake import routes as intake_routes
from ventanilla_intake.stamping import Intake
from ventanilla_ledger import routes as ledger_routes
from ventanilla_platform.http import health
from ventanilla_platform.http.api import provide
from ventanilla_platform.runtime import Runtime
from ventanilla_prices import routes as prices_routes
from ventanilla_prices.analyst import Analyst
from ventanilla_registry import routes as registry_routes
from ventanilla_web import observing, operations, problems, storage
from ventanilla_web.console import site
from ventanilla_web.headers import GuardedHeaders

_DESCRIPTION = """
The filing intake of an electricity market. Press **Authorize** and paste the content of the file
`token` in your credentials folder. Messages come in Spanish or English, by `Accept-Language`.

La ventanilla de un mercado eléctrico. Pulse **Authorize** y pegue el contenido del archivo `token`
de su carpeta de credenciales. Los mensajes llegan en español o inglés, según `Accept-Language`.
"""


def create_app(runtime: Runtime, intake: Intake) -> FastAPI:
    app = FastAPIOffline(
        title="Ventanilla",
        version=version("ventanilla"),
        description=_DESCRIPTION,
        redoc_url=None,
        responses=problems.RESPONSES,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    provide(app, runtime, intake, Receiver(runtime), Analyst(runtime))
    for routes in (
        intake_routes,
        ledger_routes,
        operations,
        storage,
        filings_routes,
        prices_routes,
        observing,
        registry_routes,
        health,
    ):
        app.include_router(routes.router)
    site.install(app)
    app.add_middleware(GuardedHeaders)
    problems.install(app)
    return app
