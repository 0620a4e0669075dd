"""Designing a network: choosing its sites, channels, powers, heights and aims.

optimize.py has the steps, from a study to a checked answer. In their order:

    setting_up.py  the problem, from candidates.py, hilltops.py, freedom.py and dials.py
    sample.py      the cells on which designs are tried (scattered.py), and path loss to them
    judge.py       a design's service there, by the study's own statistics
    screen.py      a quick estimate of the same for many designs, from site_signals.py
    problem.py     one value for a design, with backhaul.py and neighbours.py as constraints
    goals.py       the pursuit of the goal, by selection.py (the solver) and search.py
    search.py      local search, by moves.py and annealing.py
    next_site.py   in place of those two, heats among the candidates for one more site
    tidying.py     taking back the changes that gain nothing
    verdict.py     the check by full_run.py, with shortfall.py for what binds

Requirements, area reliability and failures make a contract, which takes the demand's place:

    contract.py            its requirements, and one score for their figures
    listeners.py           one subscriber's figures, judged or by reliability_screen.py
    contract_problem.py    those of every subscriber, with each site off in turn
    contract_pursuit.py    the cheapest design that meets it
    contract_verdict.py    the check by full runs
"""
