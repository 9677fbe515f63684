from surveys import erasure
from surveys.backchecks import urls as backchecks
from surveys.cases import urls as cases
from surveys.designer import urls as designer
from surveys.openrosa import urls as openrosa
from surveys.publication import urls as publication
from surveys.quality import urls as quality
from surveys.review import urls as review
from surveys.sampling import urls as sampling
from surveys.tablet import urls as tablet
from surveys.transfers import urls as transfers

PARTS = (
    sampling,
    designer,
    cases,
    review,
    transfers,
    tablet,
    openrosa,
    quality,
    publication,
    erasure,
    backchecks,
)
pages = [pattern for part in PARTS for pattern in part.pages]
api = [pattern for part in PARTS for pattern in part.api]
