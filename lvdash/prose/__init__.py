"""Results in words, tables and typeset mathematics. All markup is escaped as it is built."""
