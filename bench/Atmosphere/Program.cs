// The processor time of the vertical slice's schemes, on one thread. The status is 1 if a target is missed.
using System.Globalization;
using Stepwell.Bench;

const double LeastGainOfSplitting = 5, LeastGainOfImplicitSteps = 1.5;

switch (args)
{
    case []:
        return Splitting.Gain(dz: 100) >= LeastGainOfSplitting ? 0 : 1;
    case ["splitting", var text] when double.TryParse(text, CultureInfo.InvariantCulture, out double dz) && dz > 0:
        Splitting.Gain(dz);
        return 0;
    case ["implicit"]:
        ImplicitSteps.PrintScaling();
        return ImplicitSteps.Gain() >= LeastGainOfImplicitSteps ? 0 : 1;
    default:
        Console.Error.WriteLine("Give no arguments, or 'splitting' and the height of a cell in metres, or 'implicit'.");
        return 2;
}
