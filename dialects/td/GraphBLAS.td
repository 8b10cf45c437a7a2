// Every op of the graphblas dialect.

include "Formulas.td"
include "Named.td"
include "Program.td"
include "Ranks.td"
include "Routines.td"
include "Schedule.td"
include "State.td"
include "Storage.td"
