include "Base.td"
