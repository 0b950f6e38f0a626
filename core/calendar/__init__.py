"""The calendar: a site's zone and holidays, hours that repeat each week, and the clock's tags. It reads no clock.

A moment is seconds since 1970 in UTC, and all arithmetic is done on moments.
"""
