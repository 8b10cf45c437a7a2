// RUN: blastoff-opt %s --split-input-file --verify-diagnostics

// expected-error @+1 {{must stand in a blastoff.program or a blastoff.def}}
%0 = blastoff.number 1

// -----
blastoff.program {}
// expected-error @+1 {{must be the only one}}
blastoff.program {}

// -----
// expected-error @+1 {{cannot hold 'arith.constant'}}
blastoff.program {
  %0 = arith.constant 1 : i64
}

// -----
blastoff.program {
  // expected-error @+1 {{must be in a loop}}
  blastoff.break
}

// -----
blastoff.program {
  // expected-error @+1 {{must end its condition with a blastoff.yield}}
  blastoff.loop {} do {} step {}
}

// -----
blastoff.program {
  %0 = blastoff.number 1
  // expected-error @+1 {{cannot hold 'blastoff.break' in region 2}}
  blastoff.loop { blastoff.yield %0 } do {} step { blastoff.break }
}

// -----
blastoff.program {
  %0 = blastoff.number 1
  // expected-error @+1 {{unknown sign}}
  %1 = blastoff.binary %0 "^" %0
}

// -----
blastoff.program {
  %0 = blastoff.number 1
  // expected-error @+1 {{1, 2 or 4 parts}}
  %1 = blastoff.select %0[%0, %0, %0]
}

// -----
blastoff.program {
  // expected-error @+1 {{an entry for each row and column}}
  %0 = blastoff.literal 4294967296 by 4294967296 []
}

// -----
blastoff.program {
  // expected-error @+1 {{vertices from 0 up to its size}}
  %0 = blastoff.graph 2, [0] -> [2]
}

// -----
blastoff.program {
  // expected-error @+1 {{distinct edges, in order}}
  %0 = blastoff.graph 2, [0, 0] -> [1, 1]
}

// -----
blastoff.program {
  // expected-error @+1 {{which is not a blastoff.def}}
  %0 = blastoff.call @nobody()
}

// -----
blastoff.def @f ["x"] {}
blastoff.program {
  // expected-error @+1 {{passes 0 arguments to a function that takes 1}}
  %0 = blastoff.call @f()
}

// -----
blastoff.program {
  // expected-error @+1 {{cannot pass 0 arguments to "abs"}}
  %0 = blastoff.intrinsic "abs"()
}

// -----
blastoff.program {
  // expected-error @+1 {{not a built-in semiring}}
  blastoff.use "tropical"
}

// -----
blastoff.program {
  // expected-error @+1 {{not a blastoff.semiring}}
  blastoff.use @minplus
}

// -----
// expected-error @+1 {{must be marked `inherits`}}
blastoff.def @f [] { blastoff.use "_" }

// -----
// expected-error @+1 {{must list written parameters}}
blastoff.def @f ["x"] writes [1] {}

// -----
blastoff.def @f ["x"] {}
// expected-error @+1 {{functions of two parameters}}
blastoff.semiring @s(@f, @f, 0, 1)
