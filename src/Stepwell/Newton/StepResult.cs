namespace Stepwell.Newton;

/// <summary>How an attempt at a step, or at one of its stages, ended. All but success can be retried shorter.</summary>
internal enum StepResult
{
    Success,
    ErrorTooLarge,
    NewtonFailed,
    Singular,
    NotFinite,
}
