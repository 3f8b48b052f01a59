"""A rounder that opens, in each cluster, the close site that is best value for the clients who use it."""

from collections.abc import Callable

import numpy as np
import ufl_plugin_pb2 as pb
from transport import numbers

FULL = 1 - 1e-9  # a centre's close sites end once they hold this much


class Thrifty:
    """The rule. All that concerns the protocol is in transport.py."""

    description = pb.Description(
        name="thrifty",
        doc="Opens in each cluster the close site with the least cost per unit of demand",
        version="1.0.0",
        roles=["rounder"],
        handles=["required-sites", "missing-pairs", "unserved-cost"],  # not "k": it does not count its sites
        options=[
            pb.Option(
                name="level",
                doc="the y from which a site opens in any case",
                type="float",
                default_value="0.5",
                min=0.001,
                max=1,
            )
        ],
    )

    def round(self, req: pb.RoundRequest, stopped: Callable[[], bool]) -> pb.Solution:
        instance, lp = req.request.instance, req.fractional
        weights, open_costs = numbers(instance.weights, np.float64), numbers(instance.open_costs, np.float64)
        start, site = numbers(lp.start, np.int64), numbers(lp.site, np.int32)
        cost, x = numbers(lp.cost, np.float64), numbers(lp.x, np.float64)

        # What each site would cost per unit of weight, if it served all who use it in the LP.
        pair_weights = np.repeat(weights, np.diff(start))
        demand = np.bincount(site, pair_weights, len(open_costs))
        spending = open_costs + np.bincount(site, pair_weights * cost, len(open_costs))
        unit_cost = np.divide(spending, demand, out=np.full(len(open_costs), np.inf), where=demand > 0)

        is_open = numbers(lp.y, np.float64) >= float(req.request.options["level"])
        is_open[numbers(instance.required, np.int32)] = True
        centre = numbers(req.centre, np.int32)
        for j in np.flatnonzero(centre == np.arange(len(centre))):
            if stopped() and is_open.any():
                break  # time is up, and these sites are an answer
            pairs = slice(start[j], start[j + 1])  # nearest first
            close = site[pairs][: np.searchsorted(np.cumsum(req.gamma * x[pairs]), FULL) + 1]
            if len(close) > 0 and not is_open[close].any():
                is_open[close[np.argmin(unit_cost[close])]] = True
        return pb.Solution(open=np.flatnonzero(is_open).tolist())
