from fastapi import APIRouter

from ventanilla_prices.routes import analyses, prices

router = APIRouter(prefix="/v1")
for _routes in (prices, analyses):
    router.include_router(_routes.router)
