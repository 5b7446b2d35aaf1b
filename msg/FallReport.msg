# A fall, or a getting up, that the care node has not yet confirmed.
string id
Fall fall
float64 age_s   # since it was noticed, by the wall clock
float64 lag_s   # from the impact until it was noticed
