// The terms that make up PathSums, for a V that is a double or a vector of them.
//
// Highway compiles a function for an instruction set only if its text stands in that set's namespace. So this file has
// no guard: each back end includes it in a namespace of its own, after moves.hpp and after it has defined
//   BURIN_LANES, to mark these functions, and for V:
//   all<V>(number), least(a, b), most(a, b), root(a), ifAtLeast(a, b, then, otherwise).

template <class V>
BURIN_LANES V quantised(V value) {
  const V shift = all<V>(1572864.0);  // 1.5 * 2^20
  return (value + shift) - shift;
}

/// restToRestTime().
template <class V>
BURIN_LANES V rampedTime(V length, MoveLimits limits) {
  const double rampTime = limits.speed * limits.inverseAcceleration;
  const V half = root(length * all<V>(limits.inverseAcceleration));
  return ifAtLeast(length, all<V>(rampTime * limits.speed), length * all<V>(1 / limits.speed) + all<V>(rampTime),
                   half + half);
}

/// How far a move from rest to rest that lasts `duration` has come at `time`, with its speed cut off at the limit.
template <class V>
BURIN_LANES V travelBy(V time, V duration, MoveLimits limits) {
  const V zero = all<V>(0);
  const V until = least(most(time, zero), duration);
  if (limits.inverseAcceleration == 0) return until * all<V>(limits.speed);
  const V ramp = least(all<V>(limits.speed * limits.inverseAcceleration), duration * all<V>(0.5));
  const V cruised = most(until - ramp, zero);
  const V braked = most(until + ramp - duration, zero);
  return (until * until - cruised * cruised - braked * braked) * all<V>(0.5 / limits.inverseAcceleration);
}

/// A mark and a jump of no length add nothing, so the lanes beyond the last mark need no mask.
template <class V>
struct MoveSums {
  V markLengths, jumpLengths, times, litTimes, litLengths;

  BURIN_LANES static MoveSums zero() { return {all<V>(0), all<V>(0), all<V>(0), all<V>(0), all<V>(0)}; }

  /// The lengths of a mark, and of the jump after it.
  template <bool kDelayed>
  BURIN_LANES void add(V mark, V jump, const Timing& timing) {
    markLengths = markLengths + quantised(mark);
    jumpLengths = jumpLengths + quantised(jump);
    if (!kDelayed && timing.marks.inverseAcceleration == 0) return;
    const V markTime = timeOf<kDelayed>(mark, timing.marks);
    const V jumpTime = timeOf<kDelayed>(jump, timing.jumps);
    times = times + quantised(markTime + jumpTime);
    if constexpr (kDelayed) {
      litTimes = litTimes + quantised(litTimeOf(markTime, jumpTime, timing.delays));
      litLengths = litLengths + quantised(litLengthOf(markTime, jumpTime, timing));
    } else {
      litTimes = litTimes + quantised(markTime);
    }
  }

 private:
  template <bool kDelayed>
  BURIN_LANES static V timeOf(V length, MoveLimits limits) {
    if (kDelayed && limits.inverseAcceleration == 0) return length * all<V>(1 / limits.speed);
    return rampedTime(length, limits);
  }

  /// Beyond leastLitTime().
  BURIN_LANES static V litTimeOf(V markTime, V jumpTime, const Delays& delays) {
    const V gap = jumpTime + all<V>(delays.mark + delays.jump);
    return most(markTime + least(all<V>(delays.laserOff - delays.laserOn), gap), all<V>(0)) -
           all<V>(leastLitTime(delays));
  }

  /// Beyond leastLitLength().
  BURIN_LANES static V litLengthOf(V markTime, V jumpTime, const Timing& timing) {
    const Delays& delays = timing.delays;
    const V on = all<V>(delays.laserOn);
    const V inMark = travelBy(markTime, markTime, timing.marks) - travelBy(on, markTime, timing.marks);
    if (delays.braking > 0) {
      const V latest = all<V>(smaller(delays.laserOn, delays.laserOff));
      const V from = least(most(on - markTime, all<V>(0)), latest);
      const V lost = (from + latest) * all<V>(0.5 / delays.braking);
      return inMark + all<V>(timing.marks.speed) * (all<V>(1) - lost) * (latest - from);
    }
    if (delays.laserOff <= delays.mark) return inMark;
    const MoveLimits litJump{smaller(timing.marks.speed, timing.jumps.speed), timing.jumps.inverseAcceleration};
    const V off = all<V>(delays.laserOff);
    const V pause = all<V>(delays.mark);
    return inMark +
           (travelBy(off - pause, jumpTime, litJump) - travelBy(least(on - markTime, off) - pause, jumpTime, litJump));
  }
};

/// From (x, y), by (dx, dy).
template <class V>
struct Mark {
  V x, y, dx, dy;
};

/// The run-out beyond a mark, as a share of its length. One of no length has no direction, and so no run-out.
template <class V>
BURIN_LANES V runOutShare(const Mark<V>& mark, double runOut) {
  return all<V>(runOut) / most(root(mark.dx * mark.dx + mark.dy * mark.dy), all<V>(1e-30));
}

template <class V>
BURIN_LANES V flyingJumpTime(const Mark<V>& here, const Mark<V>& next, const Timing& timing) {
  const V out = runOutShare(here, timing.runOut);
  const V in = runOutShare(next, timing.runOut);
  const V dx = (next.x - here.x - here.dx) - (here.dx * out + next.dx * in);
  const V dy = (next.y - here.y - here.dy) - (here.dy * out + next.dy * in);
  return quantised(rampedTime(root(dx * dx + dy * dy), timing.jumps));
}
