// A damped pendulum that gets a push whenever it swings forwards near the bottom.
// Build the library with `dotnet build src/Stepwell -c Release`, and run this with `dotnet fsi`.
// With the package, write `#r "nuget: Stepwell"` in place of the next two lines.
#I "../../artifacts/bin/Stepwell/release_net10.0"
#r "Stepwell.dll"

open Stepwell

// An array passes for a span once it has a name.
let start = [| 1.0 |]

// A delegate is called with numbers.
let decay = OdeProblem(start, RightSide(fun t y dy -> dy.[0] <- -2.0 * y.[0]))
printfn "decay: %.5f" (decay.Solve(0.0, 1.0).At(1.0).[0])

// The same line, recorded as a formula, gets an exact Jacobian and compiled code.
let recorded = OdeProblem.Record(start, RecordedRightSide(fun t y dy -> dy.[0] <- -2.0 * y.[0]))
printfn "recorded: %.5f" (recorded.Solve(0.0, 1.0).At(1.0).[0])

let model = ModelBuilder()
let angle = model.State("angle", 1.0)
let speed = model.State("speed", 0.0)

// F#'s own < and > give truth values, so conditions are spelled with functions, &&& and |||.
let isPushed = Expr.Less(abs angle, 0.1) &&& Expr.Greater(speed, 0.0)
let acceleration = -sin angle - 0.1 * speed - 0.01 * speed ** 3.0 + Expr.If(isPushed, 1.0, 0.0)
model.Derivative(angle, speed)
model.Derivative(speed, acceleration)
printfn "speed' = %O" acceleration
printfn "angle at t = 50: %.4f" (model.Build().Solve(0.0, 50.0).At(50.0).[0])
