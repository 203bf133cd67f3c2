<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.xsd">
  <Identification_Area>
    <logical_identifier>urn:nasa:pds:unofficial_scvdr_copy:data_sif:sif00376</logical_identifier>
    <version_id>1.0</version_id>
    <title>Magellan SCVDR sinusoidal image product SIF00376.1 (synthetic data)</title>
    <information_model_version>1.23.0.0</information_model_version>
    <product_class>Product_Observational</product_class>
  </Identification_Area>
  <Observation_Area>
    <Time_Coordinates>
      <start_date_time>1990-09-15T16:23:17.467000Z</start_date_time>
      <stop_date_time>1990-09-15T16:59:27.817000Z</stop_date_time>
    </Time_Coordinates>
    <Investigation_Area>
      <name>Magellan</name>
      <type>Mission</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:investigation:mission.magellan</lid_reference>
        <reference_type>data_to_investigation</reference_type>
      </Internal_Reference>
    </Investigation_Area>
    <Observing_System>
      <Observing_System_Component>
        <name>Magellan</name>
        <type>Host</type>
        <Internal_Reference>
          <lid_reference>urn:nasa:pds:context:instrument_host:spacecraft.mgn</lid_reference>
          <reference_type>is_instrument_host</reference_type>
        </Internal_Reference>
      </Observing_System_Component>
      <Observing_System_Component>
        <name>Magellan Radar System</name>
        <type>Instrument</type>
        <Internal_Reference>
          <lid_reference>urn:nasa:pds:context:instrument:mgn.rdrs</lid_reference>
          <reference_type>is_instrument</reference_type>
        </Internal_Reference>
      </Observing_System_Component>
    </Observing_System>
    <Target_Identification>
      <name>Venus</name>
      <type>Planet</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:target:planet.venus</lid_reference>
        <reference_type>data_to_target</reference_type>
      </Internal_Reference>
    </Target_Identification>
  </Observation_Area>
  <File_Area_Observational>
    <File>
      <file_name>sif00376_1.dat</file_name>
      <file_size unit="byte">203178</file_size>
      <md5_checksum>6d81986042d7642cd6cee41a7d93cd46</md5_checksum>
      <comment>SIF00376.1 of volume MG_2101. Migrated from PDS3 by scvdr 0.1.0; not an official PDS release.</comment>
    </File>
    <Header>
      <offset unit="byte">0</offset>
      <object_length unit="byte">20</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The primary SFDU label.</description>
    </Header>
    <Header>
      <offset unit="byte">20</offset>
      <object_length unit="byte">178</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The keyword SFDU.</description>
    </Header>
    <Table_Binary>
      <name>Sinusoidal Image Header Table</name>
      <offset unit="byte">198</offset>
      <records>1</records>
      <Record_Binary>
        <fields>11</fields>
        <groups>1</groups>
        <record_length unit="byte">60</record_length>
        <Field_Binary>
          <name>SFDU_AGGREGATE_HEADER</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ORBIT_NUMBER</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Magellan orbit.</description>
        </Field_Binary>
        <Field_Binary>
          <name>VERSION_NUMBER</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Version of the input orbit; seldom updated.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_IMAGE_DATA_RECORDS</name>
          <field_number>4</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>How many data records follow.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_IMAGE_LINES_PER_RECORD</name>
          <field_number>5</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Image lines that one record summarises.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SOURCE_DATA_TYPE</name>
          <field_number>6</field_number>
          <field_location unit="byte">37</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>0 for F-BIDR input, 1 for C-BIDR.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FITTING_METHOD_FLAG</name>
          <field_number>7</field_number>
          <field_location unit="byte">38</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>0 for a chi-square fit, 1 for plain least squares.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RMAP_MAJOR_SOFTWARE_VERSION</name>
          <field_number>8</field_number>
          <field_location unit="byte">39</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the RMAP program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RMAP_MINOR_SOFTWARE_VERSION</name>
          <field_number>9</field_number>
          <field_location unit="byte">41</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the RMAP program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_NUMBER_OF_ANGLES</name>
          <field_number>10</field_number>
          <field_location unit="byte">43</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Most angle bins in any record of the file.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAX_HISTOGRAM_SIZE</name>
          <field_number>11</field_number>
          <field_location unit="byte">45</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Longest histogram in the file.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>14</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">47</group_location>
          <group_length unit="byte">14</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
      </Record_Binary>
    </Table_Binary>
    <Table_Binary>
      <name>Sinusoidal Image Data Table</name>
      <offset unit="byte">334</offset>
      <records>116</records>
      <Record_Binary>
        <fields>34</fields>
        <groups>9</groups>
        <record_length unit="byte">1748</record_length>
        <Field_Binary>
          <name>SFDU_AGGREGATE_HEADER</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_NUMBER</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Serial number of the footprint within its orbit.</description>
        </Field_Binary>
        <Field_Binary>
          <name>BURST_COUNT_FOR_CLOSEST_BURST</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Burst whose mid-range point is nearest the footprint.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FLAG_FIELDS</name>
          <field_number>4</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Processing flags, passed through undecoded.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_TIME</name>
          <field_number>5</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>When the footprint's burst began, TDB since J2000.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">41</group_location>
          <group_length unit="byte">12</group_length>
          <Field_Binary>
            <name>SPACECRAFT_POSITION_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>KM</unit>
            <description>Venus-centred position, VBF85 frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>2</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">53</group_location>
          <group_length unit="byte">12</group_length>
          <Field_Binary>
            <name>SPACECRAFT_VELOCITY_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>KM/SECOND</unit>
            <description>Venus-centred velocity, VBF85 frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>3</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">65</group_location>
          <group_length unit="byte">12</group_length>
          <Field_Binary>
            <name>SAR_ANTENNA_UNIT_BORESIGHT_VECTOR</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Where the high-gain antenna points, VBF85 frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>4</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">77</group_location>
          <group_length unit="byte">12</group_length>
          <Field_Binary>
            <name>BORESIGHT_INTERCEPT_POINT</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>KM</unit>
            <description>Where the beam's axis meets the ground, VBF85 frame.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_LATITUDE</name>
          <field_number>6</field_number>
          <field_location unit="byte">89</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Footprint latitude, north positive.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_LONGITUDE</name>
          <field_number>7</field_number>
          <field_location unit="byte">93</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Footprint longitude, 0 to 360 east.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AZIMUTH_FROM_FOOTPRINT_TO_S_C</name>
          <field_number>8</field_number>
          <field_location unit="byte">97</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Bearing of the spacecraft, clockwise from north.</description>
        </Field_Binary>
        <Field_Binary>
          <name>POLARIZATION</name>
          <field_number>9</field_number>
          <field_location unit="byte">101</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">2</field_length>
          <description>HH for horizontal, VV for vertical.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>5</group_number>
          <repetitions>2</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">103</group_location>
          <group_length unit="byte">2</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>ALONG_TRACK_FOOTPRINT_SIZE</name>
          <field_number>10</field_number>
          <field_location unit="byte">105</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>KM</unit>
          <description>Length of the patch of image summarised.</description>
        </Field_Binary>
        <Field_Binary>
          <name>CROSS_TRACK_FOOTPRINT_SIZE</name>
          <field_number>11</field_number>
          <field_location unit="byte">109</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>KM</unit>
          <description>Width of the patch of image summarised.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MID_RANGE_POINT_LATITUDE</name>
          <field_number>12</field_number>
          <field_location unit="byte">113</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Latitude of the swath's middle.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MID_RANGE_POINT_LONGITUDE</name>
          <field_number>13</field_number>
          <field_location unit="byte">117</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Longitude of the swath's middle.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MID_RANGE_POINT_INCIDENCE_ANGLE</name>
          <field_number>14</field_number>
          <field_location unit="byte">121</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Incidence angle at the swath's middle.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MID_RANGE_POINT_C1_COORDINATE</name>
          <field_number>15</field_number>
          <field_location unit="byte">125</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Image coordinate C1 of the swath's middle, 225 m pixels.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MID_RANGE_POINT_C2_COORDINATE</name>
          <field_number>16</field_number>
          <field_location unit="byte">129</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Image coordinate C2 of the swath's middle, 225 m pixels.</description>
        </Field_Binary>
        <Field_Binary>
          <name>BIP_LATITUDE</name>
          <field_number>17</field_number>
          <field_location unit="byte">133</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Latitude where the refracted beam meets the ground.</description>
        </Field_Binary>
        <Field_Binary>
          <name>BIP_LONGITUDE</name>
          <field_number>18</field_number>
          <field_location unit="byte">137</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Longitude where the refracted beam meets the ground.</description>
        </Field_Binary>
        <Field_Binary>
          <name>BIP_INCIDENCE_ANGLE</name>
          <field_number>19</field_number>
          <field_location unit="byte">141</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Incidence angle where the beam meets the ground.</description>
        </Field_Binary>
        <Field_Binary>
          <name>BIP_ELEVATION</name>
          <field_number>20</field_number>
          <field_location unit="byte">145</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>KM</unit>
          <description>Height over 6051 km where the beam meets the ground.</description>
        </Field_Binary>
        <Field_Binary>
          <name>APPARENT_RANGE_S_C_TO_BIP</name>
          <field_number>21</field_number>
          <field_location unit="byte">149</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>KM</unit>
          <description>Slant range to where the beam meets the ground.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NORMALIZING_FACTOR_FOR_PIXELS</name>
          <field_number>22</field_number>
          <field_location unit="byte">153</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Muhleman coefficient from the C-BIDR; known to be wrong.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LOWEST_INCIDENCE_ANGLE</name>
          <field_number>23</field_number>
          <field_location unit="byte">157</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Lower end of the angle bins.</description>
        </Field_Binary>
        <Field_Binary>
          <name>HIGHEST_INCIDENCE_ANGLE</name>
          <field_number>24</field_number>
          <field_location unit="byte">161</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Upper end of the angle bins.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LOWEST_ANGLE_FOR_FIT</name>
          <field_number>25</field_number>
          <field_location unit="byte">165</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Lower end of the angles that the polynomial covers.</description>
        </Field_Binary>
        <Field_Binary>
          <name>HIGHEST_ANGLE_FOR_FIT</name>
          <field_number>26</field_number>
          <field_location unit="byte">169</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <unit>DEGREES</unit>
          <description>Upper end of the angles that the polynomial covers.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LOWEST_VALID_BIN_FOR_ANGLE_FIT</name>
          <field_number>27</field_number>
          <field_location unit="byte">173</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>First angle bin fitted.</description>
        </Field_Binary>
        <Field_Binary>
          <name>HIGHEST_VALID_BIN_FOR_ANGLE_FIT</name>
          <field_number>28</field_number>
          <field_location unit="byte">174</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Last angle bin fitted.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_ANGLES_IN_IR_BINS</name>
          <field_number>29</field_number>
          <field_location unit="byte">175</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>How many angle bins this record holds.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SIZE_OF_POLYNOMIAL_FIT</name>
          <field_number>30</field_number>
          <field_location unit="byte">176</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>How many coefficients are in use.</description>
        </Field_Binary>
        <Field_Binary>
          <name>CHI_SQUARE_VALUE_FROM_LINEAR_FIT</name>
          <field_number>31</field_number>
          <field_location unit="byte">177</field_location>
          <data_type>IEEE754MSBSingle</data_type>
          <field_length unit="byte">4</field_length>
          <description>Misfit of the polynomial.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>6</group_number>
          <repetitions>3</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">181</group_location>
          <group_length unit="byte">12</group_length>
          <Field_Binary>
            <name>COEFFICIENTS_FOR_POLYNOMIAL_FIT</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Backscatter about the middle fitted angle; constant term first.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>LOWEST_VALID_INTENSITY_BIN</name>
          <field_number>32</field_number>
          <field_location unit="byte">193</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>First level of the histogram.</description>
        </Field_Binary>
        <Field_Binary>
          <name>HIGHEST_VALID_INTENSITY_BIN</name>
          <field_number>33</field_number>
          <field_location unit="byte">194</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Last level of the histogram.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_LEVELS_IN_IR_I_COUNT</name>
          <field_number>34</field_number>
          <field_location unit="byte">195</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Length of the histogram, in one byte.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>7</group_number>
          <repetitions>13</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">196</group_location>
          <group_length unit="byte">13</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>8</group_number>
          <repetitions>43</repetitions>
          <fields>3</fields>
          <groups>0</groups>
          <group_location unit="byte">209</group_location>
          <group_length unit="byte">516</group_length>
          <Field_Binary>
            <name>CUMULATIVE_INTENSITY</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Total pixel intensity in an angle bin.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>NUMBER_OF_PIXELS</name>
            <field_number>2</field_number>
            <field_location unit="byte">5</field_location>
            <data_type>UnsignedMSB4</data_type>
            <field_length unit="byte">4</field_length>
            <description>How many pixels fell in an angle bin.</description>
            <Special_Constants>
              <not_applicable_constant>999999</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>STANDARD_DEVIATION</name>
            <field_number>3</field_number>
            <field_location unit="byte">9</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Spread of the intensities in an angle bin.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>9</group_number>
          <repetitions>256</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">725</group_location>
          <group_length unit="byte">1024</group_length>
          <Field_Binary>
            <name>HISTOGRAM_OF_PIXEL_VALUES</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedMSB4</data_type>
            <field_length unit="byte">4</field_length>
            <description>Pixel count for each intensity level.</description>
            <Special_Constants>
              <not_applicable_constant>999999</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
      </Record_Binary>
    </Table_Binary>
  </File_Area_Observational>
</Product_Observational>
