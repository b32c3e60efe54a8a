namespace Stepwell;

/// <summary>The f of M y' = f(t, y).</summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
/// <param name="dy">Receives f(t, y). It arrives filled with zeros.</param>
public delegate void RightSide(double t, ReadOnlySpan<double> y, Span<double> dy);

/// <summary>Computes ∂f/∂y.</summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
/// <param name="jacobian">Receives the entries. It arrives filled with zeros.</param>
public delegate void JacobianFunction(double t, ReadOnlySpan<double> y, JacobianMatrix jacobian);

/// <summary>Computes (∂f/∂y) v without forming the matrix.</summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
/// <param name="v">The direction.</param>
/// <param name="result">Receives the product. It arrives filled with zeros.</param>
public delegate void JacobianProduct(double t, ReadOnlySpan<double> y, ReadOnlySpan<double> v, Span<double> result);

/// <summary>A number computed from the time and the state.</summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
public delegate double StateFunction(double t, ReadOnlySpan<double> y);

/// <summary>Changes the state in place.</summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
public delegate void StateChange(double t, Span<double> y);
