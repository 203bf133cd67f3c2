from scvdr.caching import Cache


def test_a_full_cache_drops_its_oldest_value():
    cache = Cache(2)
    for key in "abc":
        cache.put(key, key.upper())
    assert [cache.get(key) for key in "abc"] == [None, "B", "C"]


def test_a_value_is_made_only_when_it_is_not_stored():
    cache, values = Cache(2), iter(range(3))
    assert [cache.get_or_make(key, values.__next__) for key in "aab"] == [0, 0, 1]
