"""A seeded sample of each bundled plant's campaign. The `campaigns` benchmark runs them whole."""

import pytest

from heatloop.config.loader import BUNDLED_PLANTS, bundled_plants, find_plant
from heatloop.config.reading.document import Document
from heatloop.runtime.testing.campaign.findings import Findings
from heatloop.runtime.testing.campaign.plan import plan_campaign
from heatloop.runtime.testing.campaign.trial import Bench

DECLARED = [
    name
    for name in bundled_plants()
    if any("\ncampaign:" in "\n" + path.read_text(encoding="utf-8") for path in (BUNDLED_PLANTS / name).glob("*.yaml"))
]


@pytest.mark.parametrize("name", DECLARED)
def test_a_sample_of_the_campaign_passes(name):
    plan = plan_campaign(Document(find_plant(name))).sample(3, seed=1)
    findings = Findings(plan, map(Bench(plan.rules).run, plan.cases), name)
    assert findings.passed, findings.text()
