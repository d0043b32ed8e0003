"""English words that say what a column holds. Each is a hint, which the column's values must bear out."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME = _words(
    "time t trend period year yr years yrs quarter week weeks day days date hour hours hr hrs minute minutes min "
    "second seconds sec months step wave visit trial order round session cycle lag generation epoch"
)
MEASURED = _words(
    "age weight wt mass height ht length len width depth distance dist area volume vol diameter speed temperature temp "
    "pressure bp dose dosage concentration conc density load force strength duration price cost income wage wages "
    "salary pay earnings expenditure spending amount revenue profit value rate ratio percent percentage pct perc % "
    "share proportion prop score mark marks iq index level yield experience exper tenure education educ schooling "
    "kg g mg lb lbs cm mm km m ml usd eur dollars time minutes seconds hours years months mpg rain rainfall loss"
)
COUNTED = _words(
    "count counts cnt n num number # freq frequency total tally events cases incidents accidents crashes deaths births "
    "claims visits admissions calls complaints errors defects faults failures breaks goals kids children child "
    "offspring siblings persons people articles papers patents citations publications trips arrests crimes offences "
    "clicks orders purchases seizures attacks infections eggs seeds rooms bedrooms bathrooms baths stories cars "
    "cylinders cyl size parity abundance richness absences "
    "cites fatalities injuries jobs follicles"
)
RATED = _words(
    "rating ratings rated grade stage severity satisfaction satisfied likert stars rank agreement agree opinion "
    "quality happiness happy pain health importance approval trust confidence attitude scale"
)
CATEGORY = _words(
    "race ethnicity ethnic eth religion marital occupation occ job industry sector region country state province "
    "county district city town zone location site centre center clinic hospital ward department dept division "
    "group grp arm treatment treat trt tx condition diet drug method type kind category cat code status origin "
    "species breed variety strain genotype colour color brand make model supplier vendor store shop batch block blk "
    "lot machine operator lab laboratory rater judge observer party team season weekday dow month gender language "
    "nationality diagnosis cause reason mode channel program programme "
    "replicate expt experiment tissue precinct inst institution"
)
# Those of the categories that are often numbered in a real order, as dose groups are.
MAYBE_ORDERED = _words(
    "group grp arm treatment treat trt tx condition category cat code status zone division month replicate model"
)
IDENTIFYING = _words(
    "id uid uuid seqno seqn rownames rowname rowid rownum idnum idno serial zip zipcode postcode fips ssn mrn"
)
NUMBERING = _words("no nr num number # index idx key seq row obs observation case record entry unnamed code")
INDIVIDUALS = _words(
    "subject subj sub patient pat pt participant person respondent resp student pupil customer cust user employee emp "
    "household hh firm company account animal mouse rat sample specimen case record obs study individual "
    "pair litter brood herd tree chick stratum strata plot cluster municipality teacher doctor "
    "prof professor worker rabbit dog mare cow pig sheep"
)
# What rows are gathered in, beside the individuals that may be measured more than once.
GROUPS = _words(
    "block blk batch lot site centre center clinic hospital ward school class classroom family dam sire nest cage pen "
    "tank plate farm field village town city county district state province country store shop branch team "
    "lab laboratory operator rater judge observer interviewer therapist surgeon physician instructor prof professor "
    "machine item speaker child infant twin donor worker psu transect replicate rep"
)
CALENDAR = _words("year yr month mon quarter qtr season weekday dow")
BLOCKING = _words("block blk blok rep replicate replication batch stratum strata pair litter plot wholeplot")
