import itertools

import numpy as np
import pytest

from kinaware.signal.hmm import log_likelihood, normalised, viterbi


@pytest.mark.parametrize("seed", range(5))
def test_decoding_agrees_with_trying_every_path(seed):
    random = np.random.default_rng(seed)
    start, transitions = normalised(random.random(3)), normalised(random.random((3, 3)))
    likelihoods = random.random((5, 3))
    chances = {
        path: start[path[0]]
        * transitions[path[:-1], path[1:]].prod()
        * likelihoods[range(5), path].prod()
        for path in itertools.product(range(3), repeat=5)
    }
    assert tuple(viterbi(start, transitions, likelihoods)) == max(chances, key=chances.get)
    total = np.log(sum(chances.values()))
    assert log_likelihood(start, transitions, likelihoods) == pytest.approx(total)
