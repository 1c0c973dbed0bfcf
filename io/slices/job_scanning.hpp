// How the job scans finished paths. Readers compare this with what their files state, to warn where the two differ.
#pragma once

#include "host/settings.hpp"

namespace burin {

struct MachineValue {
  const char* name;
  const char* key;
  const char* unit;
  double value;
};

struct JobScanning {
  JobScanning() : JobScanning(Machine{}, Beam{}, false) {}
  JobScanning(const Machine& machine, const Beam& beam, bool isSupport)
      : jumpSpeed{"jump speed", "jump_speed", "mm/s", machine.jumpSpeed},
        jumpDelay{"jump delay", "jump_delay_us", "us", machine.jumpDelayUs},
        markDelay{"mark delay", "mark_delay_us", "us", machine.markDelayUs},
        polygonDelay{"polygon delay", "polygon_delay_us", "us", machine.polygonDelayUs},
        laserOnDelay{"laser-on delay", "laser_on_delay_us", "us", machine.laserOnDelayUs},
        laserOffDelay{"laser-off delay", "laser_off_delay_us", "us", machine.laserOffDelayUs},
        acceleration{"acceleration", "acceleration", "mm/s2", machine.acceleration.value_or(0)},
        plateTemperature{"preheating", "plate_temperature_c", "degrees C", machine.plateTemperatureCelsius.value_or(0)},
        skywriting(beam.pathMode == PathMode::kConstantBuildSpeed),
        support(isSupport) {
    for (const Laser& laser : machine.lasers) syncDelaysUs.push_back(laser.syncDelayUs);
  }

  MachineValue jumpSpeed, jumpDelay, markDelay, polygonDelay, laserOnDelay, laserOffDelay, acceleration;
  MachineValue plateTemperature;
  std::vector<double> syncDelaysUs;
  bool skywriting, support;
};

}  // namespace burin
