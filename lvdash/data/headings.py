"""What a column's heading says it holds."""

import re

TIME = re.compile(
    r"(?:^|[^a-z])(t|time|timestamp|date|datetime|year|yr|quarter|month|week|day|doy|hour|hr|minute|generation|gen|step|tick|"
    r"jahr|monat|datum|zeit|tag|ann[eé]e|moi|temps|jour|a[nñ]o|anno|mes|d[ií]a|fecha|tiempo|rok|год|年)s?(?:$|[^a-z])"
)
DATE = re.compile(r"(?:^|[^a-z])(date|datetime|timestamp|datum|fecha)s?(?:$|[^a-z])")
COUNTER = re.compile(r"|#|x|n[or]\.?|id|idx|index|obs|row ?(names?|number|num|no)?|unnamed: ?0|\.\.\.1")
SPECIES = re.compile(r"species|sp|spp|taxon|taxa|variable|name|series|population|animal|organism|art|esp[eè]ce")
VALUE = re.compile(r"value|count|abundance|density|number|individuals|n|population")
SPREAD = re.compile(r"(?:^|[^a-z])(se|sem|sd|stdev|std|stderr|err|error|ci)\W*$")
REPLICATE = re.compile(
    r"\[?(rep|repl|replicate|replica|replication|repeat|trial|run|flask|jar|tube|bottle|dish|vial|well|tank|cage|"
    r"plot|quadrat|block|sample|microcosm|culture|id)[ ._]?(id|no\.?|nr|number|#)?\]?"
)
TREATMENT = re.compile(
    r"(?:^|[^a-z])(treatment|trt|treat|condition|experiment|group|scenario|site|location|food|dose|temp|temperature|"
    r"medium|section|behandlung|traitement|tratamiento)s?(?:$|[^a-z])"
)


def folded(heading: str) -> str:
    """In lower case, with the words of PreyTime apart."""
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading).casefold()
